//! What the codes of one line mean on this machine.

use std::sync::LazyLock;

use regex::Regex;
use turnmill::{Cycle, Dialect, LatheSystem};
use turnmill_sim::comments::Scanner;

use crate::call::pattern;
use crate::protocol::{Input, Named};
use crate::workshop::Workshop;
use crate::{machine_pages, number};

static WORD: LazyLock<Regex> = LazyLock::new(|| pattern(r"([GM])\s*(\d+\.?\d*)|([a-z_]{2,}\w*)"));

pub fn explain(shop: &Workshop<'_>, line: usize) -> Vec<Named> {
    let program = &shop.program;
    let Some(row) = program.row_at(line).map(|index| &program.rows[index]) else {
        return Vec::new();
    };
    if let Some(operation) = shop.operation(row) {
        let sheet = operation.sheet();
        let arguments = operation
            .cycle
            .arguments
            .iter()
            .zip(Cycle::ADDRESSES)
            .filter_map(|(argument, address)| {
                let field = sheet.field(sheet.slot(argument.name)?, shop.words);
                let said = match field.input {
                    Input::Choice { options } => {
                        options
                            .into_iter()
                            .find(|option| option.value == field.value)?
                            .label
                    }
                    _ => field.unit,
                };
                let address = if program.dialect == Dialect::Fanuc {
                    char::from(*address).to_string()
                } else {
                    String::new()
                };
                Some(Named::new(
                    address + &field.value,
                    format!("{}: {said}", field.label).trim_end_matches([':', ' ']),
                ))
            });
        return [Named::new(operation.cycle.name, sheet.title(shop.words))]
            .into_iter()
            .chain(arguments)
            .collect();
    }
    let mut scanner = Scanner::new(program.dialect, shop.project.text.as_bytes());
    let code = program.lines[row.lines.start..line]
        .iter()
        .map(|line| scanner.split(line))
        .last()
        .map(|split| split.code());
    let code = code.unwrap_or_default();
    let words = WORD
        .captures_iter(&code)
        .filter_map(|word| match word.get(3) {
            Some(name) => Cycle::standard_named(name.as_str().as_bytes())
                .map(|cycle| Named::new(cycle.name, cycle.summary)),
            None => Some(meaning(
                shop,
                &word[1].to_uppercase(),
                number::parse(&word[2])?,
            )),
        });
    words.collect()
}

fn meaning(shop: &Workshop<'_>, letter: &str, number: f64) -> Named {
    let (machine, words) = (&shop.machine.description.machine, shop.words);
    let code = format!("{letter}{number}");
    let tables: &[&str] = match machine.lathe_system {
        _ if shop.program.dialect != Dialect::Fanuc => &["siemens"],
        _ if !machine.is_lathe() => &["fanuc"],
        LatheSystem::A => &["lathe_a", "lathe", "fanuc"],
        LatheSystem::B => &["lathe_b", "lathe", "fanuc"],
        _ => &["lathe_c", "lathe_b", "lathe", "fanuc"],
    };
    let is_m = letter == "M";
    let is_mapped = if is_m {
        machine
            .own_m_codes
            .iter()
            .any(|own| f64::from(own.0) == number)
    } else {
        machine
            .own_codes
            .iter()
            .any(|own| f64::from(own.0) == (number * 10.0).round())
    };
    let device = machine_pages::m_codes(&shop.machine)
        .find(|device| is_m && number > 0.0 && device.1 == number);
    let paths = is_mapped
        .then(|| "help.macro".to_owned())
        .into_iter()
        .chain(device.map(|device| format!("fields.any.{}", device.0)))
        .chain(
            tables
                .iter()
                .chain(&["any"])
                .map(|table| format!("help.{table}.{code}")),
        )
        .chain([if is_m { "help.own" } else { "help.unknown" }.to_owned()]);
    Named::new(
        &code,
        paths
            .into_iter()
            .find_map(|path| words.find(&path))
            .unwrap_or_default(),
    )
}
