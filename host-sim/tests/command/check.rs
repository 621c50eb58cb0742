//! The stock simulation, against volumes and times worked out by hand.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::*;

const TURNING: &str = "WORKSET(0,3000,60,2,5,5,1,200,0,150)\n";
const MILLING: &str =
    "WORKSET(0,6000,0,0,0,10,1,0,0,50)\nTOOLSET(0,1,1,8,90,1,600,1,3000,0,1,1,1,1)\n";

fn report(program: &str, options: &str) -> Value {
    on(
        &format!("{program}\nM30"),
        &format!("check --json {options}"),
    )
    .json()
}

#[track_caller]
fn removed(program: &str, stock: &str) -> Value {
    let [before, after] = ["", program].map(|program| report(program, &format!("--stock {stock}")));
    assert_eq!(
        (&after["findings"], &after["fault"]),
        (&Value::Array(Vec::new()), &Value::Null)
    );
    (before["volume"].as_f64().unwrap() - after["volume"].as_f64().unwrap()).into()
}

#[test]
fn turned_volumes_are_exact() {
    let tool = |size: f64, radius: f64| {
        format!("{TURNING}TOOLSET(1,1,1,{size},{radius},0,0.2,1,800,0,1,1,1,1)\n")
    };
    assert_near(
        &report("", "--stock tube:40,10,50,0 --machine lathe")["volume"],
        PI * 375.0 * 50.0,
        1e-9,
    );
    for direction in 0..2 {
        let step = format!(
            "{}STOCKREMOVAL(0,0,{direction},0,1.3,0,0,40,0,5,-20,5,-20,0,0,0,0,0,0)",
            tool(0.0, 0.0)
        );
        assert_near(
            &removed(&step, "bar:40,50,0"),
            PI * (400.0 - 225.0) * 20.0,
            1e-6,
        );
    }
    let cone = format!(
        "{}STOCKREMOVAL(0,0,0,0,1,0,0,40,0,5,-20,0,-20,0,0,0,0,0,0)",
        tool(0.0, 0.8)
    );
    assert_near(
        &removed(&cone, "bar:40,50,0"),
        PI * 20.0 * (400.0 - (225.0 + 300.0 + 400.0) / 3.0),
        1e-3,
    );
    assert_near(
        &removed(
            &format!(
                "{}GROOVING(1,0,0,1,0,0,20,-10,0,-8,1,3,0,0,0,0,0,0,0,0,0)",
                tool(3.0, 0.0)
            ),
            "tube:40,20,50,0",
        ),
        PI * (169.0 - 100.0) * 8.0,
        1e-6,
    );
    assert_near(
        &removed(
            &format!("{}CENTERDRILLING(0,0,5,1,0,0,0,-20)", tool(10.0, 90.0)),
            "bar:40,50,0",
        ),
        PI * 25.0 * (20.0 + 5.0 / 3.0),
        1e-6,
    );
    let parted = report(
        &format!("{}PARTOFF(40,-12,0,-1,0,0,0,-1,0,0)", tool(3.0, 0.0)),
        "--stock bar:40,50,0",
    );
    assert_near(&parted["volume"], PI * 400.0 * 12.0, 1e-6);
    assert_eq!(parted["parted_off"], 1);
}

#[test]
fn milled_volumes_are_right_to_two_in_a_hundred() {
    assert_near(
        &removed(
            &format!("{MILLING}RECTANGLEPOCKET(0,0,1,8,3,0,0,0,-6,40,30,4,25)"),
            "block:60,60,10,0",
        ),
        6.0 * (1200.0 - 16.0 * (4.0 - PI)),
        0.02,
    );
    assert_near(
        &removed(
            &format!("{MILLING}DEEPHOLEDRILLING(0,1,0,3,0,0,0,-5)"),
            "block:30,30,12,0",
        ),
        PI * 16.0 * (5.0 + 4.0 / 3.0),
        0.02,
    );
    let driven = format!("{TURNING}TOOLSET(0,1,1,8,180,1,600,1,3000,0,1,1,1,1)\n");
    // A hexagon of 30 across flats on the face, and then a flat-bottomed hole right across a bar.
    assert_near(
        &removed(
            &format!("{driven}MULTIEDGESPIGOT(3,0,1,5,5,0,0,0,-10,6,1,30,0,0,40)"),
            "bar:40,30,0 --machine lathe",
        ),
        10.0 * (PI * 400.0 - 450.0 * 3f64.sqrt()),
        0.02,
    );
    let across = 2.0 * 20.0 * PI * 16.0 * (1.0 - 0.04 / 8.0);
    assert_near(
        &removed(
            &format!("{driven}ONEPOINT(9,-15)\nDEEPHOLEDRILLING(4,1,1,9,0,0,40,-41)"),
            "bar:40,30,0 --machine lathe",
        ),
        across,
        0.02,
    );
}

#[test]
fn each_insert_shape_leaves_its_own_mark() {
    // A plunge of 2 mm leaves a triangle between its own line and the insert's back edge.
    for (shape, back) in [("C", 5.0), ("D", 32.0), ("T", 27.0), ("V", 55.0f64)] {
        let folder = Folder::with(&[
            (
                "part.nc",
                "T0101 S500 M3\nG0 X202. Z-40.\nG1 X198. F.1\nG0 X202.\nM30",
            ),
            (
                "m.toml",
                &format!("kind = \"lathe\"\n[tools.1]\nshape = \"{shape}\""),
            ),
        ]);
        let area = 0.5 / back.to_radians().tan();
        let volume = folder
            .run("check part.nc --json --machine m.toml --stock bar:200,80,0")
            .ok()
            .json()["volume"]
            .as_f64()
            .unwrap();
        assert_near(
            &(PI * 1e4 * 80.0 - volume).into(),
            area * 2.0 * PI * (100.0 - 1.0 / 3.0),
            1e-3,
        );
    }
}

#[test]
fn what_must_be_flagged_is_flagged_at_its_line() {
    let tools = "[tools.1]\nradius = 3\nreach = 12\nholder = 30\nmax_depth = 4";
    let cases = [
        ("mill", "S900 M3\nG0 X-40. Y0 Z-2.\nX0", "rapid-in-stock", 3),
        ("mill", "S900 M3\nG0 X0 Y0\nZ-0.2", "rapid-in-stock", 3),
        ("mill", "G0 X0 Y0 Z1.\nG1 Z-1. F99", "spindle-stopped", 2),
        (
            "mill",
            "T1 M6 S900 M3\nG0 X0 Y0 Z1.\nG1 Z-13. F99",
            "holder-hit",
            3,
        ),
        (
            "mill",
            "T1 M6 S900 M3\nG0 X-40. Y0 Z-5.\nG1 X0 F99",
            "cut-too-deep",
            3,
        ),
        ("mill", "G0 Z50.\nX2500.", "travel", 2),
        ("mill", "G1 Z50. F20000", "feed-limit", 1),
        ("mill", "S20000 M3", "speed-limit", 1),
        ("lathe", "S900 M3\nG0 X38. Z2.\nZ-5.", "rapid-in-stock", 3),
        (
            "lathe",
            "G0 X38. Z2.\nG98 G1 Z-5. F99",
            "spindle-stopped",
            2,
        ),
        (
            "lathe",
            "S900 M3\nG0 X44. Z2.\nG1 Z-52. F.2",
            "chuck-hit",
            3,
        ),
        (
            "lathe",
            "S900 M3\nG0 X20. Z2.\nG1 Z-20. F.2",
            "cut-too-deep",
            3,
        ),
    ];
    for (kind, program, finding, line) in cases {
        let folder = Folder::with(&[
            ("part.nc", &format!("{program}\nM30")),
            ("m.toml", &format!("kind = \"{kind}\"\n{tools}")),
        ]);
        let done = folder.run(&format!(
            "check part.nc --json --machine m.toml --stock {}",
            if kind == "mill" {
                "block:40,40,20,0"
            } else {
                "bar:40,50,0"
            }
        ));
        let findings = done.json()["findings"].clone();
        assert!(
            findings.as_array().unwrap().len() == 1
                && findings[0]["kind"] == finding
                && findings[0]["line"] == line,
            "{program}\n{findings}"
        );
        assert_eq!(done.status, i32::from(findings[0]["severity"] == "error"));
    }
}

#[test]
fn a_rapid_into_space_already_cleared_is_not_flagged() {
    let slot = "S900 M3\nG0 X-10. Y0 Z1.\nG1 Z-3. F99\nX10.\nG0 X-10.\nZ1.\nX0\nZ-3.\nZ9.";
    assert_eq!(report(slot, "--stock block:40,40,20,0")["collisions"], 0);
    let passes =
        "T0101 S900 M3\nG0 X42. Z2.\nG94 X-1.6 Z-1. F.2\nG90 X36. Z-20.\nG0 X36.\nZ-20.\nX50.";
    assert_eq!(report(passes, "--stock bar:40,50,0")["collisions"], 0);
}

#[test]
fn times_follow_rapids_feeds_dwells_changes_and_the_speed_cap() {
    // 250 mm at 15 m/min, 100 mm at 200 mm/min, a dwell, a change of 5 s, and 10 mm at 0.1 mm a
    // turn and 600 rpm.
    assert_near(
        &report(
            "G0 X-50. Z100.\nG1 Y100. F200\nG4 X2.5\nT1 M6\nS600 M3\nG95 Y110. F.1",
            "--machine mill",
        )["seconds"],
        1.0 + 30.0 + 2.5 + 5.0 + 10.0,
        1e-6,
    );
    // Facing at 100 m/min takes π(R² − r²)/(feed · speed) down to the radius where the cap takes
    // over.
    let capped = 100_000.0 / (2.0 * PI * 1000.0);
    let minutes = PI * (40_000.0 - capped * capped) / (0.2 * 100_000.0) + capped / (0.2 * 1000.0);
    assert_near(
        &report("G50 S1000\nG96 S100 M3\nG1 X0 F.2", "--machine lathe")["seconds"],
        minutes * 60.0,
        1e-4,
    );
}

#[test]
fn the_stock_is_declared_or_inferred() {
    let declared = [
        (
            "WORKPIECE(,\"\",,\"CYLINDER\",192,1,-44,-30,70)",
            "bar:70,45,1",
        ),
        (
            "WORKPIECE(,\"\",,\"BOX\",112,0,-20,-80,-5,-10,95,60)",
            "block:100,70,20,0,-5,-10",
        ),
        ("#workpiece tube:40,20,9,0", "tube:40,20,9,0"),
        ("(WORKPIECE BLOCK:4,2,1,0)", "block:4,2,1,0,-2,-1"),
    ];
    for (line, stock) in declared {
        assert_eq!(report(line, "")["stock"], stock);
    }
    let inferred = on(
        &example("flange.mpf").replace("WORKPIECE", "; none"),
        "check",
    )
    .ok()
    .out;
    assert!(
        inferred.contains("bar:60,") && inferred.contains(",1 (inferred"),
        "{inferred}"
    );
    on("(WORKPIECE bar:1,2)", "check").fails(2, "bar:DIAMETER,LENGTH,FACE_Z");
}

#[test]
fn the_solid_is_closed_and_has_the_parts_volume() {
    for (program, volume) in [
        (
            format!(
                "WORKPIECE(\"block:30,30,10,0\")\n{MILLING}CIRCULARPOCKET(0,0,1,4,5,0,0,0,-5,20)"
            ),
            9000.0 - 500.0 * PI,
        ),
        ("(WORKPIECE tube:20,10,5,0)".to_owned(), 375.0 * PI),
    ] {
        let folder = Folder::with(&[("part.nc", &program)]);
        folder.run("run part.nc -o part.stl").ok();
        let mesh =
            stl_io::read_stl(&mut std::fs::File::open(folder.path("part.stl")).unwrap()).unwrap();
        mesh.validate().unwrap();
        let corners = |face: &stl_io::IndexedTriangle| {
            face.vertices
                .map(|index| glam::Vec3::from(mesh.vertices[index].0).as_dvec3())
        };
        assert_near(
            &mesh
                .faces
                .iter()
                .map(corners)
                .map(|[a, b, c]| a.dot(b.cross(c)) / 6.0)
                .sum::<f64>()
                .into(),
            volume,
            1e-3,
        );
    }
}
