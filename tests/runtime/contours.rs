//! G70 to G73 on random contours, against the stock sweep.

use std::fmt::Write;

use turnmill::Cause;

use crate::support::*;
use crate::sweep::*;
use crate::turning::{Case, under};

/// Corners as (s, t), and for an arc to a corner its centre and whether it turns left.
type Contour = Vec<(Point, Option<(Point, bool)>)>;

fn random_contour(dice: &mut Dice, pockets: bool) -> Contour {
    let mut contour = vec![([0.0, -dice.between(12.0, 15.0)], None), ([3.0, 0.0], None)];
    contour[1].0[1] = contour[0].0[1];
    for _ in 0..dice.0.usize(2..6) {
        let ([s, t], size) = (contour[contour.len() - 1].0, dice.between(1.0, 2.0));
        let mut add =
            |ds: f64, dt: f64, arc: Option<(Point, bool)>| contour.push(([s + ds, t + dt], arc));
        match dice.0.usize(..if pockets { 6 } else { 4 }) {
            0 => add(0.0, size, None),
            1 => add(dice.between(1.0, 4.0), size, None),
            2 => add(size, size, Some(([s, t + size], true))),
            3 => add(size, size, Some(([s + size, t], false))),
            _ => add(3.0 * size, -size, None),
        }
        let [s, t] = contour[contour.len() - 1].0;
        contour.push(([s + dice.between(2.0, 4.0), t], None));
    }
    contour
}

fn sampled(contour: &Contour) -> Vec<Point> {
    let mut points = vec![contour[0].0];
    for pair in contour.windows(2) {
        if let Some(([s, t], left)) = pair[1].1 {
            let (first, radius) = (
                (pair[0].0[1] - t).atan2(pair[0].0[0] - s),
                (pair[0].0[1] - t).hypot(pair[0].0[0] - s),
            );
            let angles = (1..40).map(|k| {
                first
                    + f64::from(k) / 40.0
                        * std::f64::consts::FRAC_PI_2
                        * if left { 1.0 } else { -1.0 }
            });
            points.extend(angles.map(|angle| [s + radius * angle.cos(), t + radius * angle.sin()]));
        }
        points.push(pair[1].0);
    }
    points
}

#[test]
fn g71_and_g72_leave_the_contour_and_its_allowance() {
    for seed in seeds(48) {
        let mut dice = Dice::new(seed);
        let (facing, outwards, type_two) = (
            seed % 2 == 1,
            if seed % 4 < 2 { 1.0 } else { -1.0 },
            seed % 8 >= 4,
        );
        let (contour, step, nose) = (
            random_contour(&mut dice, type_two),
            dice.between(0.8, 2.5),
            dice.one_of(&[0.0, 0.4]),
        );
        let (allow_s, allow_t) = (
            if type_two {
                0.0
            } else {
                dice.zero_or(0.05, 0.2)
            },
            dice.zero_or(0.1, 0.3),
        );
        // From (s, t) to (Z, radius), and back.
        let place = |[s, t]: Point| {
            if facing {
                [t, 60.0 - s * outwards]
            } else {
                [-s, 60.0 + t * outwards]
            }
        };
        let frame = |z: f64, x: f64| {
            if facing {
                [(60.0 - x) * outwards, z]
            } else {
                [-z, (x - 60.0) * outwards]
            }
        };
        let mirrored = facing != (outwards > 0.0);
        let words = |point: Point| format!("X{:.3} Z{:.3}", 2.0 * place(point)[1], place(point)[0]);
        let (code, [w, u]) = (
            if facing { 72 } else { 71 },
            [0, 1].map(|k| place([-allow_s, allow_t])[k] - place([0.0, 0.0])[k]),
        );
        let mut program = format!(
            "G10 P10001 R{nose} Q{}\nT0101 S500 M3\nG0 {}\n",
            if outwards > 0.0 { 3 } else { 2 },
            words([0.0, 0.0])
        );
        writeln!(
            program,
            "G{code} {}{step} R0.5\nG{code} P1 Q2 U{:.3} W{w:.3} F0.2",
            if facing { 'W' } else { 'U' },
            2.0 * u
        )
        .unwrap();
        let first = words(contour[0].0);
        let first = if type_two {
            &first
        } else {
            first.split(' ').nth(facing.into()).unwrap()
        };
        writeln!(program, "N1 G0 G{} {first}", if mirrored { 42 } else { 41 }).unwrap();
        for (index, pair) in contour.windows(2).enumerate() {
            let motion = pair[1].1.map_or("G1".to_owned(), |(centre, left)| {
                let [k, i] = [0, 1].map(|axis| place(centre)[axis] - place(pair[0].0)[axis]);
                format!("G{} I{i:.3} K{k:.3}", if left == mirrored { 2 } else { 3 })
            });
            writeln!(
                program,
                "{}{motion} {}",
                if index + 2 == contour.len() {
                    "N2 "
                } else {
                    ""
                },
                words(pair[1].0)
            )
            .unwrap();
        }
        let run = lathe(&(program + "M30")).ok();
        let [end, _] = contour[contour.len() - 1].0;
        let profile: Vec<Point> = sampled(&contour)
            .into_iter()
            .chain([[end, 5.0], [80.0, 5.0]])
            .map(|[s, t]| [s - allow_s, t + allow_t])
            .collect();
        // A corner tighter than the nose keeps the nose's radius.
        let part = if nose > 0.0 {
            grown(&grown(&under(&profile), nose - 1e-3), 1e-3 - nose)
        } else {
            under(&profile)
        };
        let stock = vec![rectangle([1.0, -30.0], [70.0, -nose - 0.01])];
        let tool = spread(
            &circle([-nose, nose], nose),
            &[[0.0, 0.0], [0.0, 30.0], [-20.0, 30.0]],
        );
        Case {
            tool,
            part,
            step: Some((step, stock.clone())),
            stock,
            context: &run.text,
        }
        .judge(&run.paths_of(5), frame);
        let [x, _, z, _] = run.paths().pop().unwrap().end();
        assert!(
            frame(z, x).iter().all(|value| value.abs() < 1e-9),
            "it does not end at the start point\n{}",
            run.text
        );
    }
}

const START: &str = "G99 S500 M3\nG0 X42. Z2.\nG71 U2. R0.5\n";

#[test]
fn a_later_cycle_may_use_the_same_numbers() {
    let second = "G71 P1 Q2 F.2\nN1 G0 X10.\nG1 Z-5.\nN2 X42.\n";
    let run = lathe(&format!(
        "{START}G71 P1 Q2 U1. F.2\nN1 G0 X30.\nG1 Z-20.\nN2 X42.\nG70 P1 Q2\n{second}G70 P1 Q2\nM30"
    ))
    .ok();
    let finished = |line: u32| {
        run.paths_of(line)
            .iter()
            .find(|path| !path.is_rapid())
            .unwrap()
            .end()
    };
    assert_eq!(
        [finished(8), finished(13)],
        [[15.0, 0.0, -20.0, 0.0], [5.0, 0.0, -5.0, 0.0]]
    );
}

#[test]
fn g70_comes_back_over_the_part() {
    // The contour ends in a dip behind a collar that is higher than the start point.
    let run =
        lathe("G99 S500 M3\nG0 X30. Z2.\nG70 P1 Q2\nM30\nN1 G0 X20.\nG1 Z-5. F.1\nX36.\nZ-8.\nX24. Z-20.\nN2 Z-25.")
            .ok();
    let back: Vec<[f64; 4]> = run.paths().iter().rev().take(3).map(Path::end).collect();
    assert_eq!(
        back,
        [
            [15.0, 0.0, 2.0, 0.0],
            [18.0, 0.0, 2.0, 0.0],
            [18.0, 0.0, -25.0, 0.0]
        ]
    );
}

#[test]
fn arcs_with_rounded_centres_are_taken() {
    let run = lathe(&format!("{START}G71 P1 Q2 F.2\nN1 G0 X0\nG1 Z0\nG3 X14.142 Z-2.929 I0 K-10.\nG3 X20. Z-10. I-7.072 K-7.071\nG1 Z-15.\nN2 X42.\nM30")).ok();
    let inside_ball = run
        .paths_of(4)
        .iter()
        .flat_map(|path| path.points.clone())
        .map(|p| 10.0 - p[0].hypot(p[2] + 10.0))
        .fold(f64::MIN, f64::max);
    assert_near(inside_ball, 0.0, 0.002, "the deepest point");
}

#[test]
fn g73_moves_in_by_equal_steps() {
    let program = "G99 S500 M3\nG0 X50. Z5.\nG73 P1 Q2 I4. K2. D3 U0.4 W0.1 F.2\nN1 G0 X20. Z2.\nN2 G1 Z-10. F9.\nM30";
    lathe(program).feeds_to(&[[14.2, 0.0, -7.9], [12.2, 0.0, -8.9], [10.2, 0.0, -9.9]]);
}

#[test]
fn bad_contours_are_refused_before_any_pass() {
    let cases = [
        (
            "N1 G0 X30.\nG1 Z-5.\nX20. Z-9.\nN2 X42.",
            Cause::PocketInTypeOne,
            7,
        ),
        (
            "N1 G0 X30. W0\nG1 Z-9.\nX36. Z-5.\nN2 X42. Z-20.",
            Cause::ContourTurnsBack,
            7,
        ),
        ("N1 G0 X30.\nG1 Z-5.\nN3 X42.", Cause::MissingLabel, 4),
        ("N3 G0 X30.\nG1 Z-5.\nN2 X42.", Cause::MissingLabel, 4),
        ("N1 G0 X30.\nM98 P5\nN2 G1 X42. Z-5.", Cause::UnusedWord, 6),
        ("N1 G0 X30.\n#1=2\nN2 G1 X42. Z-5.", Cause::NotInContour, 6),
        ("N1 G0 X30.\nN2 G1 X42.", Cause::NothingToCut, 4),
        ("G0 Z9.\nN1 G0 X30.\nN2 G1 Z-5.", Cause::ContourNotNext, 4),
    ];
    for (contour, cause, line) in cases {
        let run = lathe(&format!("{START}G71 P1 Q2 F.2\n{contour}\nM30"));
        assert!(run.feeds().is_empty());
        run.refused(cause, line);
    }
}
