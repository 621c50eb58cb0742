//! G41 and G42.

use turnmill::Cause;

use crate::support::*;
use crate::sweep::distance_to_line;

const START: &str = "G10 L12 P1 R2.\nG0 X-10. Y-10. Z0 F100\n";

#[test]
fn the_tool_stays_one_radius_from_a_random_contour() {
    for seed in seeds(40) {
        let mut dice = Dice::new(seed);
        let (mut corners, mut heading) = (vec![[0.0, 0.0], [10.0, 0.0]], 0f64);
        for _ in 0..6 {
            heading = (heading + dice.between(-100.0, 100.0)).clamp(-60.0, 60.0);
            let ([x, y], length) = (corners[corners.len() - 1], dice.between(10.0, 20.0));
            corners.push([
                x + length * heading.to_radians().cos(),
                y + length * heading.to_radians().sin(),
            ]);
        }
        let contour: String = corners
            .iter()
            .map(|[x, y]| format!("X{x:.6} Y{y:.6}\n"))
            .collect();
        let run = mill(&format!(
            "{START}G1 G{} D1 {contour}G40\nM30",
            41 + seed % 2
        ))
        .ok();
        for path in run.paths().iter().skip(2) {
            let middles = path
                .points
                .windows(2)
                .map(|pair| [0, 1].map(|k| (pair[0][k] + pair[1][k]) / 2.0));
            for point in middles.chain([[path.end()[0], path.end()[1]]]) {
                assert_near(distance_to_line(point, &corners), 2.0, 1e-3, &run.text);
            }
        }
    }
}

#[test]
fn moves_and_codes_in_between_keep_their_place() {
    let run = mill(&format!(
        "{START}G41 D1 G1 X0 Y0\nZ-1. M8\nX10.\nM0\nY10.\nG40\nZ5.\nX20.\nM30"
    ));
    let run = run.feeds_to(&[
        [0.0, 2.0, 0.0],
        [0.0, 2.0, -1.0],
        [8.0, 2.0, -1.0],
        [8.0, 10.0, -1.0],
        [8.0, 10.0, 5.0],
        [20.0, 10.0, 5.0],
    ]);
    assert_eq!(
        run.blocks.iter().map(|block| block.src).collect::<Vec<_>>(),
        [0, 2, 3, 4, 4, 5, 6, 7, 9, 10, 11]
    );
}

#[test]
fn a_gouge_is_refused_before_the_tool_goes_in() {
    let slot = mill(&format!(
        "{START}G41 D1 G1 X0 Y0\nX10.\nY-10.\nX13.\nY0\nX20.\nG40 X30."
    ));
    assert!(
        slot.feeds().iter().all(|[_, y, _]| *y >= 0.0),
        "it went into the slot"
    );
    slot.refused(Cause::Gouge, 7);
    mill(&format!("{START}G41 D1 G1 X0 Y0\nX10.\nG3 X11. Y1. R1.")).refused(Cause::Gouge, 5);
    mill(&format!("{START}G41 D1 G2 X0 Y0 R10.")).refused(Cause::WhileCompensating, 3);
    mill(&format!("{START}G41 D1 G1 X0 Y0\nX10.\nG18")).refused(Cause::WhileCompensating, 5);
}

#[test]
fn a_lathe_tip_is_off_its_nose() {
    // On a 45° chamfer the tip of a 0.8 nose runs 0.8·(1 − tan 22.5°) early.
    let early = 0.8 * (1.0 - 22.5f64.to_radians().tan());
    let run =
        lathe("G10 P10001 R.8 Q3\nT0101 S500 M3\nG0 X10. Z5.\nG42 G1 Z2. F.1\nZ0\nX20. Z-5.\nX30.\nG40 X40.\nM30").ok();
    let on_cone: Vec<[f64; 3]> = run.feeds().into_iter().skip(1).take(2).collect();
    assert_near(on_cone[0][2], -early, 1e-9, "the cone's start");
    assert_near(on_cone[1][0], 10.0 - early, 1e-9, "the cone's end");
    assert_eq!(
        [on_cone[0][0], on_cone[1][2]].map(|value| (value * 1e6).round() / 1e6),
        [5.0, -5.0]
    );
}
