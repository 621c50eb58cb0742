//! What was written for commit f192ad7 still works. `files/` has that release's examples, a state
//! file that it wrote, and in `outputs.json` what it printed; none of them may be updated.

mod api;

use serde_json::Value;

use crate::support::*;

fn released() -> Folder {
    let folder = Folder::with(&[]);
    for file in repository()
        .join("host-sim/tests/command/released/files")
        .read_dir()
        .unwrap()
    {
        let file = file.unwrap();
        folder.write(
            file.file_name().to_str().unwrap(),
            std::fs::read(file.path()).unwrap(),
        );
    }
    folder
}

fn recorded(folder: &Folder, command: &str) -> Vec<(String, Value)> {
    let outputs: serde_json::Map<_, _> =
        serde_json::from_str(&folder.read("outputs.json")).unwrap();
    let chosen: Vec<_> = outputs
        .into_iter()
        .filter(|(arguments, _)| arguments.starts_with(command))
        .collect();
    assert!(!chosen.is_empty());
    chosen
}

/// Every field is still there, with its value, but for those that better toolpaths change.
fn assert_kept(then: &Value, now: &Value, path: &str) {
    const OF_THE_PATH: [&str; 7] = [
        "blocks",
        "own_blocks",
        "first_block",
        "seconds",
        "min",
        "max",
        "volume",
    ];
    match (then, now) {
        (Value::Object(fields), _) => {
            for (key, value) in fields {
                assert_kept(value, &now[key], &format!("{path}.{key}"));
            }
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            then.iter()
                .zip(now)
                .for_each(|(then, now)| assert_kept(then, now, path));
        }
        (Value::Array(then), Value::Array(_)) if then.is_empty() => {}
        (Value::Number(_), Value::Number(_))
            if OF_THE_PATH
                .iter()
                .any(|key| path.ends_with(&format!(".{key}"))) => {}
        _ => assert_eq!(then, now, "{path}"),
    }
}

#[test]
fn its_programs_and_machine_file_make_the_same_parts() {
    let folder = released();
    for (arguments, then) in recorded(&folder, "check") {
        let now = folder.run(&arguments).ok().json();
        assert_kept(&then, &now, &arguments);
        assert_near(&now["volume"], then["volume"].as_f64().unwrap(), 5e-5);
    }
}

#[test]
fn its_blocks_and_traces_keep_their_form() {
    let folder = released();
    for (arguments, then) in recorded(&folder, "run") {
        assert_eq!(then, Value::Array(folder.run(&arguments).ok().records()));
    }
    for (arguments, then) in recorded(&folder, "trace") {
        assert_kept(&then, &folder.run(&arguments).ok().json(), &arguments);
    }
}

#[test]
fn its_state_file_is_read_and_written_whole() {
    let folder = released();
    let state = || serde_json::from_str::<Value>(&folder.read("state.json")).unwrap();
    let mut wanted = state();
    folder.write(
        "use.nc",
        "#501=#500*#999\nG55 G43 H1 G1 X#501 Y0 Z0 F9\nM30",
    );
    let done = folder
        .run("run use.nc --machine mill --state state.json --post jsonl")
        .ok();
    // G55 is at 1, 2, -20, and the tool is 92.5 long less 0.1 of wear.
    assert_eq!(done.feeds(), [[-14.75, 2.0, 72.4]]);
    wanted["values"]["#501"] = (-15.75).into();
    assert_eq!(state(), wanted);
}

#[test]
fn its_commands_keep_their_options() {
    let running = "dialect machine lib state strict-nesting block-skip loop-budget max-blocks inputs stock \
        blank-error ball stylus-error pretravel probe-noise bore gauge";
    for (command, options) in [
        ("run", format!("{running} post output")),
        ("check", format!("{running} json")),
        ("trace", format!("{running} json")),
        ("view", format!("{running} output")),
        ("convert", format!("{running} to output")),
        ("repl", format!("{running} post")),
        (
            "send",
            "port upload run dialect setup unlock delete list".into(),
        ),
        ("cycles", "help".into()),
        ("completions", "help".into()),
    ] {
        let help = Folder::with(&[]).run(&format!("{command} --help")).ok().out;
        for option in options.split_whitespace().map(|name| format!("--{name}")) {
            assert!(
                help.split_whitespace().any(|word| word == option),
                "{command} {option}"
            );
        }
    }
}
