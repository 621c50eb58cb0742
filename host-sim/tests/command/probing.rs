//! Locating a displaced blank with a miscalibrated probe.

use glam::{DMat3, DVec3, dvec3};

use crate::support::*;

const STYLUS: &str = "--ball 5.96 --stylus-error 0.04,-0.03,0.2 --pretravel 0.012,0.008,0.015,0.01";

/// From (u, v, w) of a plane to (X, Y, Z).
fn placed(plane: usize, point: DVec3) -> DVec3 {
    let mut axes = point.to_array();
    axes.rotate_left(plane);
    axes.into()
}

fn list(point: DVec3) -> String {
    format!("{},{},{}", point.x, point.y, point.z)
}

/// Options for a blank of 100 by 70 by 30 under w = 0, and the lines that calibrate and find its
/// seat.
fn scene(plane: usize) -> (String, String) {
    let (size, corner) = (
        placed(plane, dvec3(100.0, 70.0, 30.0)),
        placed(plane, dvec3(0.0, 0.0, -30.0)),
    );
    let options = format!(
        "--machine mill --post jsonl --stock block:{},{},{},{} --gauge {},30,{plane} {STYLUS}",
        list(size),
        corner.z + size.z,
        corner.x,
        corner.y,
        list(placed(plane, dvec3(-60.0, 0.0, 0.0)))
    );
    let head = format!("{plane},20,30,100");
    (
        options,
        format!(
            "PROBERING({head},4,-60,0,-8,30,6,0)\nPROBELENGTH({head},4,-60,22,0)\nLOCATESEAT({head},14,0,45,15,92,15,50,58)\n"
        ),
    )
}

#[test]
fn the_corrected_program_lands_on_the_displaced_blank() {
    for seed in 0..24 {
        let (mut random, plane, by_bores) = (
            fastrand::Rng::with_seed(seed),
            seed as usize % 3,
            seed % 6 == 0,
        );
        let mut draw = |most: f64| {
            DVec3::from([0; 3].map(|_| ((random.f64() * 2.0 - 1.0) * most * 1e3).round() / 1e3))
        };
        let (shift, angles) = (draw(5.0), draw(3.0));
        let (options, start) = scene(plane);
        let (bores, locate) = match by_bores {
            true => (
                "--bore 22,45,32 --bore 76,45,32",
                "LOCATEBORES(0,20,30,100,14,22,45,76,45,32,-14)".to_owned(),
            ),
            false => (
                "",
                format!(
                    "LOCATEGUIDE({plane},20,30,100,14,2,0,20,80,-12)\nLOCATESTOP({plane},20,30,100,14,1,100,35,-12)"
                ),
            ),
        };
        let corners = [
            dvec3(0.0, 0.0, 0.0),
            dvec3(100.0, 70.0, -10.0),
            dvec3(0.0, 70.0, -30.0),
        ]
        .map(|corner| placed(plane, corner));
        let moves: String = corners
            .map(|at| format!("G1 X{} Y{} Z{} F99\n", at.x, at.y, at.z))
            .concat();
        let program = format!(
            "{start}{locate}\nCORRECTBLANK(2,0.001,0.001,6,4)\nG154 P2\n{moves}G0 X40 Y0 Z0\nG3 X0 Y40 I-40\nG153\nG1 X1 Y2 Z3\nM30"
        );
        let done = on(
            &program,
            &format!(
                "run {options} {bores} --blank-error {},{}",
                list(shift),
                list(angles)
            ),
        )
        .ok();
        let turn = DMat3::from_rotation_z(angles.z.to_radians())
            * DMat3::from_rotation_y(angles.y.to_radians())
            * DMat3::from_rotation_x(angles.x.to_radians());
        let on_blank: Vec<DVec3> = done
            .feeds()
            .into_iter()
            .map(|end| turn.transpose() * (DVec3::from(end) - shift))
            .collect();
        let worst = corners
            .iter()
            .zip(&on_blank)
            .map(|(want, got)| want.distance(*got))
            .fold(0.0, f64::max);
        assert!(worst < 0.002, "seed {seed}: {worst} mm off");
        // The arc's plane is tilted, so it comes as chords.
        let chords = &on_blank[3..on_blank.len() - 1];
        assert!(
            chords.len() > 20
                && chords
                    .iter()
                    .all(|end| (end.truncate().length() - 40.0).hypot(end.z) < 0.002),
            "seed {seed}"
        );
        assert_eq!(done.feeds().last(), Some(&[1.0, 2.0, 3.0]));
    }
}

#[test]
fn each_alarm_leaves_the_offsets_as_they_were() {
    let (options, start) = scene(0);
    let cases = [
        ("LOCATEGUIDE(0,20,30,100,3,2,-9,20,80,-12)", "E601"),
        ("LOCATEGUIDE(0,20,30,100,3,2,20,20,80,-12)", "E602"),
        ("LOCATESEAT(0,20,30,100,5,0,10,10,20,20,40,40)", "E603"),
        ("CORRECTBLANK(1,0,0,0.5,4)", "E604"),
        ("PROBERING(0,20,30,100,1,-60,0,-8,20,6,0)", "E601"),
    ];
    let folder = Folder::with(&[(
        "first.nc",
        &format!("{start}R63=0.25\nCORRECTBLANK(1,0,0,6,4)\nM30"),
    )]);
    folder
        .run(&format!("run first.nc {options} --state s.json"))
        .ok();
    let offsets = || {
        folder
            .read("s.json")
            .lines()
            .filter(|line| !line.contains('#'))
            .collect::<String>()
    };
    let before = offsets();
    assert!(before.contains("\"frame1.x\": 0.25") && before.contains("probe.radius_minus_v"));
    for (line, code) in cases {
        folder.write(
            "part.nc",
            format!(
                "{}\n{line}\nCORRECTBLANK(1,0,0,6,4)\nM30",
                start.lines().last().unwrap()
            ),
        );
        folder
            .run(&format!(
                "run part.nc {options} --state s.json --blank-error 0,0,1,0,0,0"
            ))
            .fails(1, code);
        assert_eq!(offsets(), before, "{line}");
    }
    on(start.lines().last().unwrap(), &format!("run {options}")).fails(1, "E605");
    on("CORRECTBLANK(1,0,0,6,4)", "run").fails(1, "E606");
}

#[test]
fn a_blank_within_tolerance_clears_the_page() {
    let program = "R63=2\nCORRECTBLANK(1,0.1,0.1,6,4)\nG154 P1\nG1 X0 F9\nR63=0.05\nCORRECTBLANK(1,0.1,0.1,6,4)\nX0\nM30";
    assert_eq!(
        on(program, "run --post jsonl")
            .ok()
            .feeds()
            .iter()
            .map(|end| end[0])
            .collect::<Vec<_>>(),
        [2.0, 0.0]
    );
}

#[test]
fn a_macro_reads_where_the_ball_touched() {
    let fanuc = "G0 X-20. Y0 Z-9.\nG31 X0 F99\nG0 X-20.\nG31 X-15.\nG1 X#5061 Y#5060\nG31 X0\nG1 X#5061 Y#5060\nM30";
    let siemens = "G0 X-20 Y0 Z-9\nMEAS=1 G1 X-15 F99\nX=$AA_MW[X] Y=$AC_MEA[1]\nMEAS=1 X0\nX=$AA_MW[X] Y=$AC_MEA[1]\nM30";
    for program in [fanuc, siemens] {
        // The face is at X-10, and the ball's radius is 3.
        assert_eq!(
            on(program, "run --post jsonl --stock block:20,20,20,0")
                .ok()
                .feeds(),
            [[-15.0, 0.0, -9.0], [-13.0, 1.0, -9.0]]
        );
    }
}

#[test]
fn check_shows_the_touches_and_the_error_found() {
    let report = on(
        &example("locate-and-mill.nc"),
        "check --json --blank-error 2,-1,0.5,1,-0.5,2 --probe-noise 0.0005",
    )
    .ok()
    .json();
    for (index, error) in [2.0, -1.0, 0.5, 1.0, -0.5, 2.0].into_iter().enumerate() {
        assert_near(&report["blank_error"][index], error, 0.005);
    }
    assert_eq!(report["touches"].as_array().unwrap().len(), 10 + 1 + 6);
    // The pocket comes out square to the blank.
    assert_near(
        &(210_000.0 - report["volume"].as_f64().unwrap()).into(),
        6.0 * (2160.0 - 64.0 * (4.0 - std::f64::consts::PI)),
        0.1,
    );
}
