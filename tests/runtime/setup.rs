//! Set-up cycles, the bank, devices, and the queue.

use std::pin::pin;
use std::task::{Context, Waker};

use turnmill::*;

use crate::support::*;

const WORKSET: &str =
    "WORKSET(0,2000,80,8,5,5,1,200,0,150)\nMCODES(8,9,14,15,18,19,38,39,28,29,113,114,115)\n";

fn through_queue<const N: usize>(mut program: &str) -> Vec<Block> {
    let (mut runtime, queue, options, mut blocks) = (
        Runtime::new(Machine::lathe()),
        MotionQueue::<N>::new(),
        Options::default(),
        Vec::new(),
    );
    let mut port = &queue;
    let mut run = pin!(runtime.run(&mut program, &mut port, &options));
    // The planner takes a block only now and then.
    for poll in 0.. {
        if run
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
            .is_ready()
        {
            break;
        }
        blocks.extend(std::iter::from_fn(|| queue.pop()).take(poll % 3));
    }
    blocks
        .into_iter()
        .chain(std::iter::from_fn(|| queue.pop()))
        .collect()
}

#[test]
fn a_queue_of_two_gives_the_same_blocks_as_a_long_one() {
    let program = include_str!("../../macros/flange.mpf");
    let blocks = through_queue::<2>(program);
    assert!(blocks.len() > 1000 && blocks.last().unwrap().op == Op::End);
    assert_eq!(blocks, through_queue::<256>(program));
}

#[test]
fn devices_and_spindles_switch_in_a_safe_order() {
    let program = format!(
        "{WORKSET}TOOLSET(0,2,2,6,118,1,100,1,900,1,0,0,1,0)\nCIRCLE(0,0,2,0,9)\nDEEPHOLEDRILLING(3,0,1,9,0,0,0,-5)\nCIRCULARPOCKET(3,0,0,3,9,0,0,0,-1,8)
        TOOLSET(1,3,3,2,0.1,0,0.1,1,900,0,0,1,0,1)\nPARTOFF(30,-9,0,0,0,0,0,0,0,0)\nM30"
    );
    let driven = [1002, 28, 114, 38, 8, 14];
    let (two_holes, milling) = ([39, 38, 39, 38], [39]);
    let turning = [9, 115, 1003, 29, 3, 8, 15, 18, 19, 5, 9];
    assert_eq!(
        lathe(&program).ok().codes(),
        [&driven[..], &two_holes, &milling, &turning].concat()
    );
}

#[test]
fn a_cycle_under_the_wrong_kind_warns_and_changes_spindle() {
    let run = lathe(&format!(
        "{WORKSET}TOOLSET(1,1,1,4,118,0,0.05,1,1300,0,1,1,1,1)\nDEEPHOLEDRILLING(0,0,1,9,0,0,0,-5)\nM30"
    ))
    .ok();
    assert_eq!(
        (&run.warnings[..], run.codes()),
        (
            &[Warning::WrongToolKind][..],
            vec![1001, 3, 5, 28, 113, 115, 29]
        )
    );
    // The main spindle stands still, so a feed per turn would never end.
    assert_eq!(
        run.paths()
            .iter()
            .find(|path| !path.is_rapid())
            .unwrap()
            .step
            .pace,
        Pace::Feed(Feed::PerMinute(65.0))
    );
}

#[test]
fn work_with_y_finds_c_where_the_program_left_it() {
    let program = format!(
        "{WORKSET}TOOLSET(0,1,1,4,118,1,99,1,900,0,1,1,1,1)\nG0 C45\nONEPOINT(0,-9)\nDEEPHOLEDRILLING(3,0,1,9,0,0,0,-5)\nDEEPHOLEDRILLING(2,0,1,9,0,0,40,-5)"
    );
    let angles: Vec<f64> = lathe(&program)
        .ok()
        .paths()
        .iter()
        .filter(|path| !path.is_rapid())
        .map(|path| path.end()[3])
        .collect();
    assert_eq!(angles, [-90.0, 45.0]);
}

#[test]
fn speeds_come_from_the_diameter_and_respect_the_cap() {
    let speed = |tool: &str| {
        mill(&format!("{WORKSET}{tool}"))
            .ok()
            .ops()
            .into_iter()
            .find_map(|op| {
                if let Op::Spindle(spindle) = op {
                    Some(spindle.speed.rpm_at(1.0))
                } else {
                    None
                }
            })
    };
    assert_near(
        speed("TOOLSET(0,1,1,20,0,1,99,0,100,0,1,1,1,1)").unwrap(),
        100_000.0 / (20.0 * std::f64::consts::PI),
        1e-9,
        "rpm",
    );
    assert_eq!(
        speed("TOOLSET(0,1,1,2,0,1,99,0,100,0,1,1,1,1)"),
        Some(2000.0)
    );
}

#[test]
fn the_bank_is_read_again_and_checked_again() {
    let start = format!("{WORKSET}TOOLSET(0,1,1,8,90,1,99,1,900,0,1,1,1,1)\nCIRCLE(1,2,1,90,5)\n");
    let edited = mill(&format!(
        "{start}R34=4\nDEEPHOLEDRILLING(0,0,0,9,0,0,0,-5)\nG1 X=R83 Y=R84 Z=R88\nM30"
    ));
    let edited = edited.feeds_to(&[
        [1.0, 7.0, -7.0],
        [2.0 * 50f64.sqrt(), 7f64.atan().to_degrees(), 90.0],
    ]);
    assert_eq!(edited.warnings, [Warning::SetupOverwritten]);
    let fault = mill(&format!("{start}R37=0\nDEEPHOLEDRILLING(0,0,0,9,0,0,0,-5)"))
        .refused(Cause::NotPositive, 6);
    assert!(
        fault.to_string().contains("TOOLSET's feed in R37 = 0"),
        "{fault}"
    );
    mill(&format!("{start}T2 M6\nDEEPHOLEDRILLING(0,0,0,9,0,0,0,-5)"))
        .refused(Cause::ToolChanged, 6);
}

#[test]
fn set_up_keeps_the_unit_that_it_was_given_in() {
    let program = "G700\nWORKSET(0,2000,4,0,4,1,1,4,0,4)\nTOOLSET(0,1,1,0.5,90,1,10,1,900,0,1,1,1,1)\nONEPOINT(1,2)\nG71\nDEEPHOLEDRILLING(0,0,0,99,0,0,0,-5)";
    let run = mill(program).feeds_to(&[[25.4, 50.8, -11.35]]);
    assert_near(
        run.paths().pop().unwrap().end()[2],
        25.4,
        1e-9,
        "the safety plane",
    );
}

#[test]
fn rotate_turns_the_opposite_way_to_g68() {
    mill(&format!("{WORKSET}TOOLSET(0,1,1,8,90,1,99,1,900,0,1,1,1,1)\nROTATE(0,0,90)\nONEPOINT(1,0)\nDEEPHOLEDRILLING(0,0,1,9,0,0,0,-5)")).feeds_to(&[[0.0, -1.0, -5.0]]);
}

#[test]
fn table_zero_keeps_its_quadrant() {
    let program = |angle: f64| {
        call("TABLEZERO", &[100.0, 50.0, 70.0, 10.0, angle, 2.0]) + "G56 G1 X0 Y0 Z0 F9"
    };
    mill(&program(90.0)).feeds_to(&[[60.0, 0.0, 80.0]]);
    let mut reversed = Machine::mill();
    reversed.reverse_table = true;
    run(reversed, program(90.0)).feeds_to(&[[140.0, 0.0, 20.0]]);
}

#[test]
fn the_three_spellings_give_the_same_blocks() {
    let calls = [
        ("WORKSET", 6000, "0,3000,80,8,5,5,1,200,0,150"),
        ("TOOLSET", 6002, "0,1,1,6,0,1,400,1,3000,0,0,1,1,1"),
        ("CIRCULARPOCKET", 6027, "3,0,1,3,2,0,0,0,-4,20"),
    ];
    let siemens: String = calls
        .map(|(name, _, values)| format!("{name}({})\n", values.replace(",0,", ",,")))
        .concat();
    let axioma: String = calls
        .map(|(name, _, values)| format!("{name}({values});\n"))
        .concat();
    let words = |values: &str| {
        values
            .split(',')
            .zip("ABCDEFHIJKMQRS".chars())
            .filter(|word| word.0 != "0")
            .map(|(value, letter)| format!("{letter}{value}"))
            .collect::<String>()
    };
    let fanuc: String = calls
        .map(|(_, number, values)| format!("G65P{number}{}\n", words(values)))
        .concat();
    let [siemens, axioma, fanuc] =
        [siemens, axioma, fanuc].map(|program| lathe(&program).ok().ops());
    assert!(siemens.len() > 20 && siemens == axioma && siemens == fanuc);
}
