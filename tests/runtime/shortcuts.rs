//! Plain blocks and the statements of loops take shortcuts, which must change nothing.

use turnmill::*;

use crate::support::*;

fn outcome(run: &Run) -> String {
    let ops: Vec<_> = run.blocks.iter().map(|block| block.op).collect();
    let fault = run.fault.as_ref().map(|fault| fault.cause);
    format!("{ops:?} {:?} {:?} {fault:?}", run.warnings, run.refusals)
}

#[test]
fn a_block_that_repeats_its_unit_moves_as_one_that_does_not() {
    let modes = "G0|G1|G1|G2|G3|G90|G91|G17|G18|G40|G41 D1|G42 D1|G9 X1.|G61|G64|G16|G15|G43 H1|G49|G93|G94|G95|G96 S99 M3|\
        G81 X1. Z-1. R1.|G80|G51 X0 Y0 Z0 P2000|G50|G68 X0 Y0 R30.|G69|G12.1|G13.1|G1 X9. ,C.1|G1 X=IC(1)|T0101|G32|G66 P1|G67";
    let modes: Vec<_> = modes.split('|').collect();
    let mut moves = 0;
    for seed in 0..1500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut machine = [Machine::mill(), Machine::lathe()][random.usize(..2)].clone();
        machine.readings.set_control(
            random
                .choice(Control::ALL)
                .copied()
                .filter(|_| random.u8(..4) > 0),
        );
        if random.u8(..4) == 0 {
            machine = with(machine, &[("bare_numbers", "increments")]);
        }
        let unit = ["G21", "G21", "G20"][random.usize(..3)];
        let head = format!("{unit} F9.\nG10 L12 P1 R.1\nG10 L10 P1 R2.\nS500 M3\n");
        let (mut plain, mut full, mut mode) = (head.clone(), head, "G0");
        for _ in 0..30 {
            let mut line = String::new();
            let is_mode = random.u8(..4) == 0;
            if is_mode {
                line += modes[random.usize(..modes.len())];
                mode = modes[..5]
                    .iter()
                    .copied()
                    .find(|code| *code == line)
                    .unwrap_or(mode);
            } else {
                line += ["", "", mode, mode, "G90"][random.usize(..5)];
                for (letter, percent) in [
                    ('X', 70),
                    ('Y', 30),
                    ('Z', 50),
                    ('F', 15),
                    ('I', 3),
                    ('X', 1),
                ] {
                    if random.u8(..100) < percent {
                        line += &format!(
                            " {letter}{}{}",
                            random.i8(-3..9),
                            ["", ".", ".25"][random.usize(..3)]
                        );
                    }
                }
                line += if mode >= "G2" { " R20." } else { "" };
            }
            if line.is_empty() {
                continue;
            }
            plain += &format!("{}\n", line.trim());
            full += &format!("{line} {}\n", if is_mode { "" } else { unit });
        }
        let [plain, full] = [plain, full].map(|text| {
            run_with(
                machine.clone(),
                text + "M30\nO1\nG0 Z9.\nM99\n",
                |options| {
                    options.keep_going = true;
                    options.abilities.cornering = seed % 2 == 0;
                },
            )
        });
        assert_eq!(outcome(&plain), outcome(&full), "{}", plain.text);
        moves += plain.blocks.len();
    }
    assert!(moves > 10_000, "{moves}");
}

#[test]
fn loops_of_any_length_run_each_statement_as_written() {
    for length in [1, 7, 100, 300] {
        let body = |variable: u32| -> String {
            let sums = (1..=length).map(|term| format!("#{variable}=#{variable}+{term}\n"));
            sums.collect()
        };
        let inner = format!("#2=0\nWHILE[#2LT50]DO2\n{}#2=#2+1\nEND2\n", body(4));
        let run = mill(&format!(
            "#1=0\nWHILE[#1LT3]DO1\n{}{inner}#1=#1+1\nEND1\nG0 X[#3/1000] Y[#4/100000]\nM30",
            body(3)
        ));
        let sum = f64::from(length * (length + 1) / 2);
        let end = run.blocks.iter().find_map(|block| match block.op {
            Op::Move(step) => Some(step.to),
            _ => None,
        });
        let end = end.unwrap_or_else(|| panic!("{:?}", run.fault));
        assert!((end.x - 3.0 * sum / 1e3).abs() < 1e-3 && (end.y - 150.0 * sum / 1e5).abs() < 1e-3);
    }
}
