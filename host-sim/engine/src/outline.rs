//! What the page shows of a program: its rows in words, and the form that is open.

use anyhow::Result;

use crate::blank::Blank;
use crate::program::{Content, Row};
use crate::protocol::{self, Form, MachineKind, Outline, Page, Role, Target};
use crate::rules::{Group, Subject};
use crate::sheet::{Kind, Sheet, Slot};
use crate::workshop::Workshop;
use crate::{adding, machine_pages};

/// Of a row of code, its form shows so many lines.
const SHOWN_LINES: usize = 200;

pub fn of(shop: &Workshop<'_>, open: Option<Target>, focused: Option<&str>) -> Result<Outline> {
    let program = &shop.program;
    let listed = program
        .rows
        .iter()
        .enumerate()
        .filter(|(_, row)| !matches!(row.content, Content::Frame));
    let chosen = match open {
        Some(Target::Line(line)) => program.row_at(line),
        _ => None,
    };
    let form = match open {
        Some(target @ Target::Page(Page::Blank)) => {
            let mut form = shop.blank().0.form(target, focused, shop.words);
            if program.blank().is_none() {
                form.fields.truncate(1);
                form.drawing = None;
            }
            Some(form)
        }
        Some(target @ Target::Page(page)) => Some(
            machine_pages::sheet(page, &shop.project.machine)?.form(target, focused, shop.words),
        ),
        _ => chosen.map(|index| form(shop, index, focused)),
    };
    let adds_before = chosen
        .filter(|index| program.body.contains(index))
        .map_or(program.body.end, |index| index + 1);
    Ok(Outline {
        dialect: program.dialect.name().to_owned(),
        kind: if shop.is_lathe() {
            MachineKind::Lathe
        } else {
            MachineKind::Mill
        },
        rows: listed.map(|(index, _)| described(shop, index)).collect(),
        adds_before: program.place_before(adds_before) + 1,
        menu: adding::menu(shop),
        form,
    })
}

pub fn sheet(shop: &Workshop<'_>, row: &Row) -> Sheet {
    let plain = |name: &'static str, slots: Vec<Slot>| {
        Sheet::new(Subject::named(name), slots, shop.is_lathe())
    };
    match (&row.content, shop.operation(row)) {
        (_, Some(operation)) => operation.sheet(),
        (Content::Blank(span), _) => {
            Blank::read(
                &shop.program.lines[row.lines.start][span.clone()],
                shop.is_lathe(),
            )
            .0
        }
        (Content::Comment(text), _) => {
            plain("comment", vec![Slot::new("text", Kind::Text(None), text)])
        }
        (Content::End, _) => plain("end", Vec::new()),
        _ => plain("code", Vec::new()),
    }
}

fn described(shop: &Workshop<'_>, index: usize) -> protocol::Row {
    let (program, words) = (&shop.program, shop.words);
    let row = &program.rows[index];
    let sheet = sheet(shop, row);
    let role = match &row.content {
        Content::Call(call) => match (call.cycle.name, Group::of(call.cycle)) {
            ("TOOLSET", _) => Role::Tool,
            ("MCODES", _) => Role::MCodes,
            (_, Group::Setup) => Role::Setup,
            _ => Role::Work,
        },
        Content::Comment(_) => Role::Comment,
        Content::Code { .. } => Role::Code,
        _ => Role::Setup,
    };
    let details = match role {
        Role::Code => {
            let more = if row.lines.len() > 1 {
                format!(" … ({})", row.lines.len())
            } else {
                String::new()
            };
            program.lines[row.lines.start]
                .trim()
                .chars()
                .take(60)
                .collect::<String>()
                + &more
        }
        Role::Work | Role::Tool if !row.note.is_empty() => {
            format!("{} — {}", sheet.details(words), row.note)
        }
        _ => sheet.details(words),
    };
    protocol::Row {
        line: row.line(),
        last_line: row.lines.end,
        role,
        title: sheet.title(words),
        details,
        can_move: program.body.contains(&index),
        can_delete: program.can_delete(index),
    }
}

fn form(shop: &Workshop<'_>, index: usize, focused: Option<&str>) -> Form {
    let row = &shop.program.rows[index];
    let mut form = sheet(shop, row).form(Target::Line(row.line()), focused, shop.words);
    let lines = &shop.program.lines[row.lines.clone()];
    form.code = lines[..lines.len().min(SHOWN_LINES)].join("\n")
        + if lines.len() > SHOWN_LINES {
            "\n…"
        } else {
            ""
        };
    form.memo = adding::memo(shop, index);
    if let Some(call) = row.call().filter(|_| form.about.is_empty()) {
        form.about = call.cycle.summary.to_string();
    }
    form
}
