//! Runs the commands and programs that the README and the manual show.

use std::path::PathBuf;

use regex::Regex;

use crate::support::*;

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|kind| kind == "md"));
    docs.chain([repository().join("README.md")])
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Each fenced block of a language, with the rest of its opening line.
fn blocks(language: &str) -> Vec<(String, String)> {
    let fence = Regex::new(&format!("(?ms)^```{language} ?(.*?)\n(.*?)^```")).unwrap();
    pages()
        .iter()
        .flat_map(|(_, text)| {
            fence
                .captures_iter(text)
                .map(|block| (block[1].to_owned(), block[2].to_owned()))
                .collect::<Vec<_>>()
        })
        .collect()
}

#[test]
fn every_command_runs() {
    let folder = Folder::with(&[]);
    for entry in std::fs::read_dir(repository().join("macros"))
        .unwrap()
        .flatten()
    {
        folder.write(
            &format!("macros/{}", entry.file_name().display()),
            std::fs::read(entry.path()).unwrap(),
        );
    }
    let (word, mut count) = (Regex::new(r"'([^']*)'|(\S+)").unwrap(), 0);
    for line in blocks("sh")
        .iter()
        .flat_map(|(_, block)| block.lines())
        .map(|line| line.split("  #").next().unwrap())
    {
        let arguments = line
            .strip_prefix("turnmill ")
            .or(line.strip_prefix("cargo run --release --bin turnmill -- "));
        // These two wait for a board and for a browser, and have tests of their own.
        let ends =
            |arguments: &&str| !arguments.starts_with("send") && !arguments.starts_with("edit");
        if let Some(arguments) = arguments.filter(ends) {
            let words: Vec<&str> = word
                .captures_iter(arguments)
                .map(|word| word.get(1).or(word.get(2)).unwrap().as_str())
                .collect();
            assert_eq!(folder.feed(&words, "").status, 0, "{line}");
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn every_program_and_machine_file_is_accepted() {
    let (programs, machines) = (blocks("nc"), blocks("toml machine"));
    assert!(programs.len() > 4 && !machines.is_empty());
    programs
        .iter()
        .for_each(|(options, program)| _ = on(program, &format!("run {options}")).ok());
    machines
        .iter()
        .for_each(|(_, text)| _ = turnmill_cli::machine_file::Description::parse(text).unwrap());
}

#[test]
fn every_link_leads_somewhere() {
    let link = Regex::new(r"\]\(([^)#:]+)(#[^)]*)?\)").unwrap();
    for (path, text) in pages() {
        link.captures_iter(&text).for_each(|link| {
            assert!(
                path.with_file_name(&link[1]).exists(),
                "{path:?}: {}",
                &link[1]
            )
        });
    }
}

/// Whether an entry of the table, which may be a range of whole numbers, has this code.
fn names(entry: &str, code: &str) -> bool {
    let whole = |code: &str| code[1..].parse::<u32>().ok();
    match entry.split_once(" to ") {
        Some((first, last)) => (whole(first)..=whole(last)).contains(&whole(code)),
        None => entry == code,
    }
}

#[test]
fn the_table_of_g_codes_is_the_runtimes() {
    let page = std::fs::read_to_string(repository().join("docs/g-codes.md")).unwrap();
    let rows: Vec<Vec<&str>> = page
        .lines()
        .filter(|line| line.starts_with("| G"))
        .map(|line| line.split('|').map(str::trim).collect())
        .collect();
    let mut linuxcnc = turnmill::Machine::lathe();
    linuxcnc
        .readings
        .set_control(Some(turnmill::Control::LinuxCnc));
    let columns = [
        (turnmill::Machine::lathe(), turnmill::Dialect::Fanuc),
        (turnmill::Machine::mill(), turnmill::Dialect::Fanuc),
        (linuxcnc, turnmill::Dialect::Fanuc),
        (turnmill::Machine::lathe(), turnmill::Dialect::Siemens),
    ];
    for (column, (machine, dialect)) in columns.into_iter().enumerate() {
        let (mut runtime, mut options) = (
            Box::new(turnmill::Runtime::new(machine)),
            turnmill::Options::default(),
        );
        options.dialect = Some(dialect);
        for code in (0..7200).map(|tenths| format!("G{}", f64::from(tenths) / 10.0)) {
            let listed = rows.iter().any(|row| {
                row[1].split(", ").any(|name| names(name, &code)) && row[2 + column] != "no"
            });
            let result = turnmill::block_on(runtime.run(
                &mut code.as_str(),
                &mut &turnmill::MotionQueue::<8>::new(),
                &options,
            ));
            assert_eq!(
                listed,
                !result.is_err_and(|fault| fault.cause == turnmill::Cause::UnknownCode),
                "{code} in column {column}"
            );
        }
    }
}

#[test]
fn the_limits_are_the_runtimes() {
    let page = std::fs::read_to_string(repository().join("docs/limits.md")).unwrap();
    let source = std::fs::read_to_string(repository().join("src/limits.rs")).unwrap();
    for limit in Regex::new(r"pub const (\w+): \w+ =\s+(?:capacity!\(\w+, )?([^,;]*)")
        .unwrap()
        .captures_iter(&source)
    {
        let value: f64 = limit[2].replace('_', "").parse().unwrap();
        assert!(
            page.contains(&format!("| {value} | `{}` |", &limit[1])),
            "{}",
            &limit[1]
        );
    }
}
