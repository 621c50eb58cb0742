//! The edits. Each gives a new text, or is refused and changes nothing.

use std::mem::discriminant;

use anyhow::{Context, Result, ensure};
use turnmill_sim::comments;

use crate::adding::{self, Starter};
use crate::blank::Blank;
use crate::measures::Measures;
use crate::program::{Content, Row};
use crate::protocol::{Edit, Edited, Page, Target};
use crate::workshop::Workshop;
use crate::{machine_pages, number};

pub fn apply(shop: &Workshop<'_>, edit: &Edit) -> Result<Edited> {
    let (program, words) = (&shop.program, shop.words);
    let row_at = |line: usize| {
        program
            .row_at(line)
            .with_context(|| format!("no row at line {line}"))
    };
    let mut edited = Edited {
        text: shop.project.text.clone(),
        machine: shop.project.machine.clone(),
        line: None,
    };
    match *edit {
        Edit::Set {
            target,
            ref field,
            ref entry,
        } => match target {
            Target::Line(line) => {
                edited.text = set_in_row(shop, &program.rows[row_at(line)?], field, entry)?;
                edited.line = Some(line);
            }
            Target::Page(Page::Blank) => {
                edited.text =
                    set_in_blank(shop, program.blank().map(|blank| blank.0), field, entry)?
            }
            Target::Page(page) => {
                edited.machine = machine_pages::set(page, &edited.machine, field, entry, words)?
            }
        },
        Edit::Add {
            ref entry,
            before,
            ref remembered,
        } => {
            let (text, line) = adding::add(shop, entry, before, remembered)?;
            (edited.text, edited.line) = (text, Some(line));
        }
        Edit::Copy { line } => {
            let index = row_at(line)?;
            ensure!(program.body.contains(&index), words.problem("fixed"));
            let row = &program.rows[index];
            let copy = program.lines[row.lines.clone()].iter().map(|line| {
                row.call()
                    .map_or(line.clone(), |call| call.unnumbered(line))
            });
            edited.text = program.with(row.lines.end..row.lines.end, copy);
            edited.line = Some(row.lines.end + 1);
        }
        Edit::Delete { line } => {
            let index = row_at(line)?;
            ensure!(program.can_delete(index), words.problem("fixed"));
            edited.text = program.with(program.rows[index].lines.clone(), []);
        }
        Edit::Move { line, before } => {
            let index = row_at(line)?;
            ensure!(program.body.contains(&index), words.problem("fixed"));
            let moved = program.rows[index].lines.clone();
            let place = program.place_before(
                program
                    .row_from(before)
                    .clamp(program.body.start, program.body.end),
            );
            let place = if place > moved.start {
                place - moved.len()
            } else {
                place
            };
            let mut lines = program.lines.clone();
            let taken: Vec<String> = lines.drain(moved).collect();
            lines.splice(place..place, taken);
            (edited.text, edited.line) = (lines.join("\n"), Some(place + 1));
        }
        Edit::KeepMCodes { line } => {
            let call = program.rows[row_at(line)?]
                .call()
                .context("it is no call")?;
            for (argument, value) in call.cycle.arguments.iter().zip(&call.values) {
                edited.machine =
                    machine_pages::set(Page::MCodes, &edited.machine, argument.name, value, words)?;
            }
            edited.line = Some(line);
        }
    }
    Ok(edited)
}

/// What is typed must not reach beyond its field, so the new text is read back.
fn set_in_row(shop: &Workshop<'_>, row: &Row, field: &str, entry: &str) -> Result<String> {
    let program = &shop.program;
    let mut operation = shop.operation(row);
    let line = match (&row.content, &mut operation) {
        (Content::Call(call), Some(operation)) => {
            operation.set(field, entry, program.dialect, shop.words)?;
            call.rewritten(&program.lines[row.lines.start], &operation.values)
        }
        (Content::Blank(_), _) => return set_in_blank(shop, Some(row), field, entry),
        (Content::Comment(_), _) => comments::written(entry, program.dialect),
        _ => return Err(shop.words.problem("fixed")),
    };
    let text = program.with(row.lines.clone(), [line]);
    let after = shop.read(&text)?;
    let is_as_meant = after
        .row_at(row.line())
        .map(|index| &after.rows[index])
        .is_some_and(|new| {
            discriminant(&new.content) == discriminant(&row.content)
                && new.call().map(|call| &call.values)
                    == operation.as_ref().map(|meant| &meant.values)
        });
    let problem = if operation.is_some() {
        "unreadable"
    } else {
        "changes_meaning"
    };
    ensure!(
        is_as_meant && after.dialect == program.dialect,
        shop.words.problem(problem)
    );
    Ok(text)
}

fn set_in_blank(
    shop: &Workshop<'_>,
    row: Option<&Row>,
    field: &str,
    entry: &str,
) -> Result<String> {
    let program = &shop.program;
    let Some((row, Content::Blank(span))) = row.map(|row| (row, &row.content)) else {
        let mut blank = shop.blank();
        blank.set(field, entry, shop.words)?;
        let place = program.place_before(
            program
                .rows
                .iter()
                .take_while(|row| matches!(row.content, Content::Frame))
                .count()
                .min(program.body.end),
        );
        return Ok(program.with(place..place, [blank.line(program.dialect)]));
    };
    let mut lines = program.lines.clone();
    let mut blank = Blank::read(&lines[row.lines.start][span.clone()], shop.is_lathe());
    let old = blank.stock();
    blank.set(field, entry, shop.words)?;
    lines[row.lines.start].replace_range(span.clone(), &blank.text());
    // The safety planes that were set for the old blank follow it, and those set by hand stay.
    let work_area = program.rows.iter().find(|row| row.calls("WORKSET"));
    if let (Some(old), Some(new), Some((row, call))) = (
        old,
        blank.stock(),
        work_area.and_then(|row| Some((row, row.call()?))),
    ) {
        let [old, new] = [old, new].map(|stock| {
            let measures = Measures::of_stock(&stock, shop.is_lathe());
            Starter {
                description: &shop.machine.description,
                measures,
                in_inches: row.in_inches,
            }
            .work_area()
        });
        let mut values = call.values.clone();
        for ((value, old), new) in values.iter_mut().zip(old?.values).zip(new?.values) {
            if old != new && number::parse(value) == number::parse(&old) {
                *value = new;
            }
        }
        lines[row.lines.start] = call.rewritten(&lines[row.lines.start], &values);
    }
    Ok(lines.join("\n"))
}
