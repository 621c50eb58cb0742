//! Encodings, called files, machine files and the state file.

use crate::support::*;

#[test]
fn utf16_and_cp1251_give_the_same_blocks_and_readable_messages() {
    let (text, folder) = (
        "G0 X1. (Фреза)\r\n#3006=1(Переверни)\r\nM30",
        Folder::with(&[]),
    );
    let units = || text.encode_utf16();
    let encodings: [Vec<u8>; 4] = [
        [0xff, 0xfe]
            .into_iter()
            .chain(units().flat_map(u16::to_le_bytes))
            .collect(),
        [0xfe, 0xff]
            .into_iter()
            .chain(units().flat_map(u16::to_be_bytes))
            .collect(),
        units().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1251.encode(text).0.into_owned(),
    ];
    for bytes in encodings {
        folder.write("part.nc", bytes);
        let done = folder.run("run part.nc").ok();
        assert!(
            done.out == on(text, "run").out && done.err.contains("note: Переверни"),
            "{done:?}"
        );
    }
}

#[test]
fn any_line_ending_gives_the_same_machine_and_stock() {
    for ending in ["\r", "\r\n", "\n\r\r"] {
        assert_eq!(
            on(&example("flange.mpf").replace('\n', ending), "check")
                .ok()
                .out,
            on(&example("flange.mpf"), "check").out
        );
    }
}

#[test]
fn called_programs_come_from_the_folder_then_the_library_in_their_own_dialect() {
    let folder = Folder::with(&[
        ("job/main.mpf", "R1=1\nstep(2)\nFAR\nM30"),
        ("job/STEP.SPF", "PROC STEP(REAL AA)\nG1 X=AA F9\nRET"),
        ("lib/STEP.spf", "G1 X99 F9\nRET"),
        ("lib/far.nc", "G1 X[#101+2]\nM98 P12\nM99"),
        ("lib/o0012.nc", "G1 X4.\nM99"),
        (
            "job/main.axioma",
            "#include \"inc/moves.c\"\nto(base + 1);\nM2",
        ),
        (
            "job/inc/moves.c",
            "double base = 6;\nvoid to(double x) { G1 X=x F9 }",
        ),
    ]);
    let xs = |main: &str| {
        folder
            .run(&format!("run job/{main} --lib lib --post jsonl"))
            .ok()
            .feeds()
            .iter()
            .map(|end| end[0])
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (xs("main.mpf"), xs("main.axioma")),
        (vec![2.0, 3.0, 4.0], vec![7.0])
    );
}

#[test]
#[cfg(unix)]
fn a_called_name_cannot_leave_the_folder() {
    let folder = Folder::with(&[("outside.c", "G0 X1"), ("job/keep", "")]);
    std::os::unix::fs::symlink(folder.path("outside.c"), folder.path("job/link.c")).unwrap();
    for name in [
        "../outside.c",
        "..\\outside.c",
        "link.c",
        folder.path("outside.c").to_str().unwrap(),
    ] {
        folder.write("job/main.axioma", format!("#include \"{name}\"\nM2"));
        folder.run("run job/main.axioma").fails(1, "E211");
    }
}

#[test]
fn a_machine_file_gives_offsets_tools_and_codes() {
    let folder = Folder::with(&[
        ("mill.toml", &example("mill.toml")),
        ("part.nc", "G5.1\nT2 M6\nG43 H2 G1 X0 Y0 Z0 F9\nM30"),
    ]);
    assert_eq!(
        folder
            .run("run part.nc --machine mill.toml --post jsonl")
            .ok()
            .feeds(),
        [[-200.0, -120.0, -218.8]]
    );
    let mistakes = [
        (
            "kind = \"mill\"\nclearence = 1",
            "unknown setting clearence",
        ),
        (
            "kind = \"mill\"\nentry = \"drill\"",
            "plunge or helix or ramp",
        ),
        ("kind = \"mill\"\nnesting = 11", "nesting = 11"),
        ("kind = \"mill\"\nclearance = nan", "out of range"),
        (
            "kind = \"mill\"\n[tools.1]\nlength = 3",
            "unknown field `length`",
        ),
        ("kind = \"mill\"\nversion = 2", "version is 2"),
        ("clearance = 1", "missing field `kind`"),
    ];
    for (text, words) in mistakes {
        folder.write("bad.toml", text);
        folder.run("run part.nc --machine bad.toml").fails(2, words);
    }
}

#[test]
fn state_lasts_between_runs_and_a_dry_run_leaves_it_alone() {
    let folder = Folder::with(&[(
        "count.nc",
        "#500=#500+0.1\n#5241=#5241+1\nG55 G1 X#500 F9\nM30",
    )]);
    let x = |command: &str| {
        folder
            .run(&format!("{command} count.nc --state s.json"))
            .ok()
    };
    x("run");
    x("check");
    x("trace");
    assert_eq!(x("run --post jsonl").feeds()[0][0], 2.2);
}

#[test]
fn version_1_of_the_state_file_opens_and_a_damaged_one_is_kept() {
    let version_1 = r##"{"format":"turnmill-state","version":1,"values":{"#500":2.5,"G54.y":3,"P1.x":1,"tool1.z":4,"frame1.c":1,"probe.length":3}}"##;
    let folder = Folder::with(&[
        ("part.nc", "G43 H1 G1 X#500 Y0 Z0 F9\nM30"),
        ("s.json", version_1),
    ]);
    assert_eq!(
        folder
            .run("run part.nc --state s.json --post jsonl")
            .ok()
            .feeds(),
        [[2.5, 3.0, 4.0]]
    );
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&folder.read("s.json")).unwrap()["values"]
            .as_object()
            .unwrap()
            .len(),
        6
    );
    for damaged in [
        &version_1[..50],
        &version_1.replace(":1,\"values", ":2,\"values"),
        &version_1.replace("#500", "#50"),
    ] {
        folder.write("s.json", damaged);
        folder.run("run part.nc --state s.json").fails(2, "s.json");
        assert_eq!(folder.read("s.json"), damaged);
    }
}
