//! A call as a sheet, with the fields that say several of its arguments at once: a finished
//! diameter, a square shoulder, a thread's name and a tool's code.

use std::sync::LazyLock;

use anyhow::{Context, Result};
use regex::{Captures, Regex};
use turnmill::{ArgumentKind, Cycle, Dialect};
use turnmill_sim::catalogue::Item;
use turnmill_sim::machine_file::Description;

use crate::call::pattern;
use crate::number::{self, MM_PER_INCH};
use crate::protocol::Offers;
use crate::rules::{Subject, ToolClass};
use crate::sheet::{Kind, Sheet, Slot};
use crate::threads::{self, Thread};
use crate::tools;
use crate::words::Words;

/// TOOLSET's `radius_or_angle` is an angle from here up, as the runtime reads it.
const LEAST_POINT_ANGLE: f64 = 10.0;

static EXPRESSION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^[-+(\[\s]*(?:[\d.]+[)\]\s]*[-+*/]|[#$a-z_])[-+*/\w\s.#$<>()\[\],]*$")
});
static NUMBER: LazyLock<Regex> = LazyLock::new(|| pattern(r"[\d.]+"));
static UNFINISHED: LazyLock<Regex> = LazyLock::new(|| pattern(r"[-+*/#$(\[,]\s*$"));
static FANUC_VALUE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^-?(?:#\d+|#<\w+>|#?\[[-+*/\w\s.#<>]*\])$"));

#[derive(Clone)]
pub struct Operation<'a> {
    pub cycle: &'static Cycle,
    pub values: Vec<String>,
    pub in_inches: bool,
    pub description: &'a Description,
}

impl Operation<'_> {
    fn index_of(&self, name: &str) -> Option<usize> {
        self.cycle
            .arguments
            .iter()
            .position(|argument| argument.name == name)
    }

    fn number(&self, name: &str) -> Option<f64> {
        number::parse(&self.values[self.index_of(name)?])
    }

    /// An argument that the cycle lacks is passed over.
    pub fn put(&mut self, name: &str, value: impl ToString) {
        if let Some(index) = self.index_of(name) {
            self.values[index] = value.to_string();
        }
    }

    fn scale(&self) -> f64 {
        if self.in_inches { MM_PER_INCH } else { 1.0 }
    }

    fn put_mm(&mut self, name: &str, mm: f64, decimals: i32) {
        let decimals = decimals + i32::from(self.in_inches);
        self.put(name, number::rounded(mm / self.scale(), decimals));
    }

    fn same(&self, one: &str, other: &str) -> bool {
        let text = |name: &str| self.index_of(name).map(|index| &self.values[index]);
        text(one) == text(other)
            || self
                .number(one)
                .is_some_and(|value| self.number(other) == Some(value))
    }

    fn is_square(&self) -> bool {
        self.cycle.name == "STOCKREMOVAL"
            && self.number("mode") == Some(0.0)
            && self.same("p", "X1")
            && self.same("q", "Z1")
    }

    fn make_square(&mut self) {
        self.put("mode", 0);
        for (corner, end) in [("p", "X1"), ("q", "Z1")] {
            self.put(
                corner,
                self.index_of(end)
                    .map_or(String::new(), |index| self.values[index].clone()),
            );
        }
    }

    /// How the diameter changes with the depth of a cut.
    fn growth(&self) -> Option<f64> {
        Some(if self.number("side")? == 1.0 {
            2.0
        } else {
            -2.0
        })
    }

    fn finished(&self) -> Option<f64> {
        Some(self.number("X0")? + self.growth()? * self.number("X1")?)
    }

    fn finish_at(&mut self, diameter: f64) {
        if let Some((from, growth)) = self.number("X0").zip(self.growth()) {
            self.put("X1", number::written((diameter - from) / growth));
        }
    }

    fn thread(&self) -> Option<String> {
        let is_inside = self.number("side")? == 1.0;
        let mm = |name: &str| Some(self.number(name)? * self.scale());
        let is_near =
            |given: Option<f64>, size: f64| given.is_some_and(|given| (given - size).abs() < 0.003);
        let fits = |thread: &Thread| {
            is_near(mm("pitch"), thread.pitch)
                && (is_near(mm("X0"), thread.crest(is_inside))
                    || is_near(mm("diameter"), thread.major))
        };
        threads::known()
            .find(|known| fits(&known.1))
            .map(|known| known.0)
    }

    fn take_thread(&mut self, thread: Thread) {
        let is_inside = self.number("side") == Some(1.0);
        self.put_mm("pitch", thread.pitch, 6);
        self.put_mm("height", thread.height(is_inside), 3);
        self.put_mm("diameter", thread.major, 3);
        self.put_mm("X0", thread.crest(is_inside), 3);
        self.put("angle", thread.angle());
    }

    /// What the machine has in TOOLSET's station.
    fn station(&self) -> Option<Item> {
        self.description
            .tools
            .get(&(self.number("tool")? as u16))?
            .item()
            .cloned()
    }

    pub fn take_tool(&mut self, item: &Item) {
        let [size, shape] = tools::sizes(item);
        self.put_mm("size", size, 4);
        if shape < LEAST_POINT_ANGLE {
            self.put_mm("radius_or_angle", shape, 4)
        } else {
            self.put("radius_or_angle", shape)
        }
        if !tools::suits(item, ToolClass::Drill) && !tools::suits(item, ToolClass::Tap) {
            self.put("kind", u8::from(!matches!(item, Item::Round(_))));
        }
    }

    pub fn sheet(&self) -> Sheet {
        let slots = self.cycle.arguments.iter().zip(&self.values);
        let slots = slots
            .map(|(argument, value)| Slot::new(argument.name, Kind::Value(argument.kind), value));
        let mut sheet = Sheet::new(
            Subject::of(self.cycle),
            slots.collect(),
            self.description.machine.is_lathe(),
        );
        sheet.in_inches = self.in_inches;
        let mut aid = |before: &str, slot: Slot| {
            let at = sheet.slots.iter().position(|slot| slot.name == before);
            sheet.slots.insert(at.unwrap_or(0), slot);
        };
        match self.cycle.name {
            "STOCKREMOVAL" => {
                aid(
                    "mode",
                    Slot::new(
                        "corner",
                        Kind::Value(ArgumentKind::Choice(2)),
                        u8::from(!self.is_square()),
                    ),
                );
                if let Some(diameter) = self.finished() {
                    aid(
                        "Z0",
                        Slot::new(
                            "finished",
                            Kind::Value(ArgumentKind::Coordinate),
                            number::written(diameter),
                        ),
                    );
                }
                sheet.facts.push(("by_diameter", self.finished().is_some()));
            }
            "TOOLSET" => {
                let code = self
                    .station()
                    .map_or(String::new(), |item| item.to_string());
                aid(
                    "size",
                    Slot::new("catalogue", Kind::Text(Some(Offers::Tools)), code),
                );
                sheet.facts.push((
                    "pointed",
                    self.number("radius_or_angle")
                        .is_some_and(|shape| shape >= LEAST_POINT_ANGLE),
                ));
            }
            name if self.index_of("pitch").is_some() => {
                let before = match name {
                    "THREADING" => "class",
                    "THREADMILLING" => "diameter",
                    _ => "pitch",
                };
                aid(
                    before,
                    Slot::new(
                        "thread",
                        Kind::Text(Some(Offers::Threads)),
                        self.thread().unwrap_or_default(),
                    ),
                );
            }
            _ => {}
        }
        sheet
    }

    pub fn tool_class(&self) -> Option<ToolClass> {
        let sheet = self.sheet();
        sheet
            .variant()
            .map(|variant| variant.tool)
            .or(sheet.subject.tool())
    }

    /// Takes what has been typed or chosen, and keeps what was linked to it.
    pub fn set(&mut self, field: &str, entry: &str, dialect: Dialect, words: &Words) -> Result<()> {
        let before = self.clone();
        let kind = self
            .sheet()
            .slot(field)
            .with_context(|| format!("no field {field}"))?
            .kind;
        match field {
            _ if matches!(kind, Kind::Text(_)) && entry.trim().is_empty() => {}
            "thread" => {
                self.take_thread(Thread::named(entry).ok_or_else(|| words.problem("no_thread"))?)
            }
            "catalogue" => self.take_tool(&entry.parse().map_err(|_| words.problem("no_tool"))?),
            "finished" => {
                self.finish_at(number::typed(entry).ok_or_else(|| words.problem("missing"))?)
            }
            "corner" if entry == "0" => self.make_square(),
            "corner" if self.is_square() => {
                let half = self.number("X1").map_or(0.0, |depth| depth / 2.0);
                self.put("p", number::written(half));
            }
            "corner" => {}
            _ if kind == Kind::Value(ArgumentKind::Axis) => self.put(field, entry),
            _ => self.put(field, value_of(entry, dialect, words)?),
        }
        match (self.cycle.name, field) {
            ("STOCKREMOVAL", "X0") => before
                .finished()
                .into_iter()
                .for_each(|diameter| self.finish_at(diameter)),
            ("THREADING" | "THREADMILLING", "side") => before
                .thread()
                .and_then(|name| Thread::named(&name))
                .into_iter()
                .for_each(|thread| self.take_thread(thread)),
            ("TOOLSET", "tool") => {
                if let Some(station) = self
                    .number("tool")
                    .filter(|_| before.same("tool", "offset"))
                {
                    self.put("offset", station);
                }
                self.station().iter().for_each(|item| self.take_tool(item));
            }
            _ => {}
        }
        if before.is_square() && ["X0", "X1", "Z1", "finished"].contains(&field) {
            self.make_square();
        }
        Ok(())
    }
}

/// A number, or an expression for the runtime to judge.
fn value_of(entry: &str, dialect: Dialect, words: &Words) -> Result<String> {
    let text = number::tidied(entry);
    match number::typed(entry) {
        Some(number) => Ok(number.to_string()),
        None if matches!(text.as_str(), "" | "-" | "+" | "." | ",") => {
            Err(words.problem("missing"))
        }
        None if !EXPRESSION.is_match(&text) || UNFINISHED.is_match(&text) => {
            Err(words.problem("unreadable"))
        }
        None if dialect == Dialect::Fanuc && !FANUC_VALUE.is_match(&text) => {
            Ok(format!("[{text}]"))
        }
        // As in C, 41/2 would be 20.
        None if dialect == Dialect::Axioma && !text.contains(|next: char| next.is_alphabetic()) => {
            let real = |found: &Captures<'_>| {
                found[0].to_owned() + if found[0].contains('.') { "" } else { ".0" }
            };
            Ok(NUMBER.replace_all(&text, real).into_owned())
        }
        None => Ok(text),
    }
}
