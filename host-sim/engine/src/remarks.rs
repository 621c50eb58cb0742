//! Runs the program, and says what comes of it at the line and the field to blame.

use std::sync::LazyLock;

use anyhow::{Context, Result};
use regex::Regex;
use turnmill::post::Format;
use turnmill::{Block, Dialect, Fault, FileId, Point};
use turnmill_sim::bench::{Bench, Discard, Listener};
use turnmill_sim::diagnostics::{Diagnostic, Severity};
use turnmill_sim::files::decode;
use turnmill_sim::poster::Poster;
use turnmill_sim::sim::cutting::{Detail, Simulation};
use turnmill_sim::{set_ups, translation, viewing};

use crate::call::pattern;
use crate::protocol::{Remark, Simulated, Written};
use crate::workshop::Workshop;

const MOST_REMARKS: usize = 200;

/// How a fault names an argument of its own call, and one of an earlier set-up call.
static OWN_ARGUMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\w+ (\w+) = "));
static EARLIER_ARGUMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\w+)'s (\w+) in R"));

/// One in another file stands at the line that has called it.
fn remark(shop: &Workshop<'_>, bench: &Bench, diagnostic: &Diagnostic) -> Remark {
    let places = diagnostic
        .chain
        .iter()
        .map(|link| link.1)
        .chain([diagnostic.place]);
    let place = places.into_iter().rfind(|place| place.file == FileId::MAIN);
    let line = place
        .map_or(1, |place| place.line as usize)
        .clamp(1, shop.program.lines.len());
    let at = place.map_or(0, |place| usize::from(place.column).saturating_sub(1));
    let call = shop
        .program
        .row_at(line)
        .and_then(|index| shop.program.rows[index].call());
    let (english, help) = diagnostic
        .message
        .split_once('\n')
        .unwrap_or((&diagnostic.message, ""));
    let as_error = diagnostic.code.replace("W8", "E8");
    let own = [&diagnostic.code, &as_error]
        .into_iter()
        .find_map(|code| shop.words.find(&format!("messages.{code}")));
    let elsewhere = (place != Some(diagnostic.place)).then(|| {
        format!(
            "{}:{}",
            bench.files.name(diagnostic.place.file),
            diagnostic.place.line
        )
    });
    let details = [
        elsewhere.as_deref().unwrap_or(""),
        own.map_or("", |_| english),
        help,
    ];
    Remark {
        line,
        column: shop.program.lines[line - 1]
            .get(..at)
            .map_or(0, |head| head.encode_utf16().count()),
        field: call
            .and_then(|call| call.argument_at(at))
            .map(str::to_owned),
        is_error: diagnostic.severity == Severity::Error,
        code: diagnostic.code.clone(),
        subject: String::new(),
        message: own.unwrap_or(english).to_owned(),
        detail: details
            .into_iter()
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join("; "),
    }
}

/// A fault, and its echo at the set-up call whose value it blames.
fn of_fault(shop: &Workshop<'_>, bench: &Bench, fault: &Fault) -> Vec<Remark> {
    let mut bare = fault.clone();
    bare.subject.clear();
    let mut own = remark(shop, bench, &Diagnostic::of_fault(&bare));
    own.detail = own
        .detail
        .replace(fault.cause.text(), "")
        .trim_matches([';', ' '])
        .to_owned();
    own.subject = decode(&fault.subject).into_owned();
    own.field = OWN_ARGUMENT
        .captures(&own.subject)
        .map(|found| found[1].to_owned())
        .or(own.field);
    let row = shop
        .program
        .row_at(own.line)
        .map(|index| &shop.program.rows[index]);
    if let Some(sheet) = row
        .and_then(|row| shop.operation(row))
        .map(|operation| operation.sheet())
    {
        own.field = own.field.map(|field| sheet.shown_for(&field).to_owned());
    }
    let echo = EARLIER_ARGUMENT.captures(&own.subject).and_then(|found| {
        let row = shop
            .program
            .rows
            .iter()
            .rfind(|row| row.line() < own.line && row.calls(&found[1]))?;
        Some(Remark {
            line: row.line(),
            column: 0,
            field: Some(found[2].to_owned()),
            ..own.clone()
        })
    });
    [own].into_iter().chain(echo).collect()
}

fn warnings(shop: &Workshop<'_>, bench: &Bench) -> Vec<Remark> {
    let warnings = bench
        .remarks
        .iter()
        .filter(|remark| remark.severity == Severity::Warning);
    warnings
        .map(|warning| remark(shop, bench, warning))
        .collect()
}

/// Every refused line, and the warnings.
pub fn refusals(shop: &Workshop<'_>) -> Result<Vec<Remark>> {
    let mut bench = shop.bench_for(&shop.project.text)?;
    bench.options.keep_going = true;
    // Only a probe needs the stock here, and what is wrong with that is said where it is cut.
    if shop
        .program
        .rows
        .iter()
        .filter_map(|row| row.call())
        .any(|call| call.cycle.family() == turnmill::Family::Probing)
    {
        set_ups::carry_on(&mut bench, shop).ok();
    }
    let last = bench.run(&mut Discard)?;
    let faults = bench
        .refusals
        .iter()
        .chain(last.iter().filter(|last| !bench.refusals.contains(last)));
    let faults = faults
        .take(MOST_REMARKS)
        .flat_map(|fault| of_fault(shop, &bench, fault));
    Ok(faults.chain(warnings(shop, &bench)).collect())
}

/// Up to the first fault, which [`refusals`] reports.
pub fn simulate(shop: &Workshop<'_>, milling: bool) -> Result<Simulated> {
    let mut bench = shop.bench_for(&shop.project.text)?;
    set_ups::carry_on(&mut bench, shop)?;
    let mut simulation = if milling {
        Simulation::run(&mut bench, Detail::View)?
    } else {
        Simulation::run_turning(&mut bench)?
    };
    let mut findings: Vec<_> = simulation.findings.remarks.iter().collect();
    findings.sort_by_key(|finding| !finding.is_error());
    let remarks = findings.iter().take(MOST_REMARKS).map(|finding| {
        let remark = remark(shop, &bench, &finding.diagnostic());
        Remark {
            line: if finding.place.file == FileId::MAIN {
                remark.line
            } else {
                finding.src.max(1) as usize
            },
            field: None,
            ..remark
        }
    });
    let remarks = remarks.collect();
    Ok(Simulated {
        run: viewing::data(&mut simulation, &mut bench)?,
        remarks,
    })
}

fn refused(remarks: Vec<Remark>) -> Written {
    Written {
        text: None,
        remarks,
    }
}

pub fn translate(shop: &Workshop<'_>, dialect: &str) -> Result<Written> {
    let to = Dialect::ALL
        .into_iter()
        .find(|known| known.name() == dialect)
        .context("no such dialect")?;
    let (text, from) = (&shop.project.text, shop.program.dialect);
    let mut original = shop.bench_for(text)?;
    if let Some(fault) = original.run(&mut Discard)? {
        return Ok(refused(of_fault(shop, &original, &fault)));
    }
    let objections = match translation::translate(
        text.as_bytes(),
        from,
        to,
        &shop.machine.description.machine,
    ) {
        Ok(new) => match translation::difference(
            &mut shop.bench_for(text)?,
            &mut shop.bench_for(&new)?,
            to,
        )? {
            None => {
                return Ok(Written {
                    text: Some(new),
                    remarks: Vec::new(),
                });
            }
            Some(difference) => vec![difference],
        },
        Err(objections) => objections,
    };
    Ok(refused(
        objections
            .iter()
            .take(MOST_REMARKS)
            .map(|objection| remark(shop, &original, objection))
            .collect(),
    ))
}

/// Notes the line of the first touch, as what follows holds only for the simulated blank.
struct Watched {
    poster: Poster<Vec<u8>>,
    line: u32,
    first_touch: Option<u32>,
}

impl Listener for Watched {
    fn block(&mut self, block: &Block) -> Result<()> {
        self.line = block.src;
        self.poster.block(block)
    }

    fn touched(&mut self, at: Point) {
        self.first_touch.get_or_insert(self.line);
        self.poster.touched(at);
    }
}

pub fn post(shop: &Workshop<'_>, format: &str) -> Result<Written> {
    let format = Format::ALL
        .into_iter()
        .find(|known| known.name() == format)
        .context("no such post")?;
    let mut bench = shop.bench_for(&shop.project.text)?;
    bench.options.abilities = format.abilities();
    let mut watched = Watched {
        poster: Poster::new(format, bench.runtime.machine(), Vec::new()),
        line: 0,
        first_touch: None,
    };
    if let Some(fault) = bench.run(&mut watched)? {
        return Ok(refused(of_fault(shop, &bench, &fault)));
    }
    let touch = watched.first_touch.map(|line| {
        let place = turnmill::Place::line_start(FileId::MAIN, 0, line);
        remark(
            shop,
            &bench,
            &Diagnostic::new(
                Severity::Warning,
                "",
                shop.words.text("problems.probed"),
                place,
            ),
        )
    });
    Ok(Written {
        text: Some(String::from_utf8(watched.poster.writer)?),
        remarks: touch.into_iter().chain(warnings(shop, &bench)).collect(),
    })
}
