//! No command loses what a user has stored.

use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::support::*;

fn values(folder: &Folder) -> Value {
    serde_json::from_str::<Value>(&folder.read("s.json")).unwrap()["values"].clone()
}

fn state(rest: &str) -> String {
    format!(r#"{{"format": "turnmill-state", {rest}}}"#)
}

#[test]
fn runs_that_share_a_state_file_take_turns() {
    let folder = Folder::with(&[(
        "a.nc",
        "#1=0\nWHILE[#1LT5000]DO1\n#1=#1+1\nEND1\n#500=#500+1\nM30",
    )]);
    std::thread::scope(|threads| {
        for _ in 0..8 {
            threads.spawn(|| folder.run("run a.nc --state s.json").ok());
        }
    });
    assert_eq!(values(&folder), json!({ "#500": 8.0 }));
    assert_eq!(
        std::fs::read_dir(folder.path("")).unwrap().count(),
        2,
        "a lock is left behind"
    );
}

#[test]
fn an_open_repl_neither_blocks_a_run_nor_undoes_it() {
    let folder = Folder::with(&[]);
    let mut repl = folder
        .command(&["repl", "--state", "s.json"])
        .spawn()
        .unwrap();
    let mut keys = repl.stdin.take().unwrap();
    let mut shown = BufReader::new(repl.stdout.take().unwrap()).lines();
    writeln!(keys, "#500=1").unwrap();
    shown
        .find(|line| line.as_ref().unwrap().contains("#500"))
        .unwrap()
        .unwrap();
    folder.run("run -e #501=2 --state s.json").ok();
    writeln!(keys, "#502=#500+#501").unwrap();
    drop(keys);
    assert!(repl.wait().unwrap().success());
    assert_eq!(
        values(&folder),
        json!({ "#500": 1.0, "#501": 2.0, "#502": 3.0 })
    );
}

#[test]
fn a_state_file_that_is_not_understood_whole_is_kept() {
    for (rest, reason) in [
        (r##""version": 1, "valeus": {"#500": 2}"##, "valeus"),
        (
            r##""version": 1, "values": {"#500": 2, "#500": 3}"##,
            "twice",
        ),
        (
            r##""version": 1, "values": {"#500": 2}, "values": {}"##,
            "duplicate",
        ),
        (r##""version": 1, "values": {"G54.q": 2}"##, "G54.q"),
        (r##""version": 2, "pallets": []"##, "its version is 2"),
    ] {
        let folder = Folder::with(&[("s.json", &state(rest))]);
        assert_eq!(
            folder
                .run("run -e G0X1. --state s.json")
                .fails(2, reason)
                .out,
            ""
        );
        assert_eq!(folder.read("s.json"), state(rest));
    }
}

#[test]
fn a_stored_value_outlasts_a_machine_file_that_has_the_same() {
    let stored = state(r#""version": 1, "values": {"G54.x": 5}"#);
    let folder = Folder::with(&[
        ("s.json", &stored),
        (
            "m.toml",
            "kind = 'mill'\nwork_offsets.G54 = { x = 5, y = 6 }",
        ),
    ]);
    folder
        .run("run -e G0X1. --machine m.toml --state s.json")
        .ok();
    assert_eq!(values(&folder), json!({ "G54.x": 5.0 }));
}

#[test]
fn the_output_replaces_nothing_that_the_run_reads() {
    let stored = state(r#""version": 1"#);
    let files = [
        ("a.nc", "M98 P100\nM30"),
        ("O100.nc", "O100\nG0 X1.\nM99"),
        ("m.svg", "kind = 'mill'"),
        ("s.json", &stored),
    ];
    let folder = Folder::with(&files);
    let options = "a.nc --machine m.svg --state s.json -o";
    for (name, text) in files {
        folder
            .run(&format!("run {options} ./{name}"))
            .fails(2, "would replace");
        assert_eq!(folder.read(name), text);
    }
    folder
        .run(&format!("convert --to siemens {options} s.json"))
        .fails(2, "would replace");
    folder
        .run("run a.nc --state new.json -o new.json")
        .fails(2, "would replace");
    let program = std::fs::File::open(folder.path("a.nc")).unwrap();
    let redirected = folder
        .command(&["run", "--lib", ".", "-o", "a.nc"])
        .stdin(program)
        .output()
        .unwrap();
    assert_eq!(
        (redirected.status.code(), folder.read("a.nc").as_str()),
        (Some(2), files[0].1)
    );
}

#[test]
fn a_read_only_file_is_refused_before_the_run() {
    let stored = state(r#""version": 1"#);
    let folder = Folder::with(&[("s.json", &stored)]);
    let mut permissions = std::fs::metadata(folder.path("s.json"))
        .unwrap()
        .permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("s.json"), permissions).unwrap();
    for option in ["-o", "--state"] {
        assert_eq!(
            folder
                .run(&format!("run -e G0X1. {option} s.json"))
                .fails(2, "read-only")
                .out,
            ""
        );
        assert_eq!(folder.read("s.json"), stored);
    }
    folder.run("trace -e G0X1. --state s.json").ok();
}
