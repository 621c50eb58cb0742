//! New programs and new operations, with the tool and the values that suit them.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use turnmill::{Cycle, Dialect, Kind, LIBRARY};
use turnmill_sim::machine_file::Description;
use turnmill_sim::sim::cutting::Simulation;
use turnmill_sim::sim::stock::Stock;
use turnmill_sim::translation::spell;
use turnmill_sim::{comments, set_ups};

use crate::blank::Blank;
use crate::measures::{Measure, Measures};
use crate::operation::Operation;
use crate::program::Row;
use crate::protocol::{MachineKind, Memo, Offer, Shelf, Texts};
use crate::rules::{Group, Start, Starts, Subject, ToolClass, Variant};
use crate::workshop::Workshop;
use crate::{machine_pages, number, tools};

const COMMENT: &str = "comment";

/// A line of the menu.
#[derive(Clone, Copy)]
struct Entry {
    cycle: &'static Cycle,
    variant: Option<&'static Variant>,
}

impl Entry {
    fn all() -> impl Iterator<Item = Self> {
        LIBRARY.iter().flat_map(|cycle| {
            let variants = Subject::of(cycle).variants();
            let plain = variants.is_empty().then_some(None);
            variants
                .iter()
                .map(Some)
                .chain(plain)
                .map(move |variant| Self { cycle, variant })
        })
    }

    fn named(name: &str) -> Result<Self> {
        Self::all()
            .find(|entry| entry.name() == name)
            .with_context(|| format!("no operation {name}"))
    }

    fn name(self) -> &'static str {
        self.variant
            .map_or(self.cycle.name, |variant| &variant.name)
    }
}

pub fn menu(shop: &Workshop<'_>) -> Vec<Shelf> {
    use Group::*;
    let words = shop.words;
    let offer = |name: &str, summary: &str| Offer {
        name: name.to_owned(),
        title: words.text(&format!("titles.{name}")),
        about: words
            .find(&format!("about.{name}"))
            .unwrap_or(summary)
            .to_owned(),
    };
    let suits = |cycle: &Cycle| {
        (shop.is_lathe() || !cycle.needs_lathe())
            && (cycle.number.is_some() || shop.program.dialect != Dialect::Fanuc)
    };
    let shelves = [
        Turning, Drilling, Milling, Positions, Rotation, Probing, Setup,
    ]
    .map(|group| {
        let entries =
            Entry::all().filter(|entry| Group::of(entry.cycle) == group && suits(entry.cycle));
        let comment = (group == Setup).then(|| offer(COMMENT, ""));
        Shelf {
            title: words.text(&format!("groups.{}", group.key())),
            entries: entries
                .map(|entry| offer(entry.name(), &entry.cycle.summary))
                .chain(comment)
                .collect(),
        }
    });
    shelves
        .into_iter()
        .filter(|shelf| !shelf.entries.is_empty())
        .collect()
}

/// Gives operations their first values.
pub struct Starter<'a> {
    pub description: &'a Description,
    pub measures: Measures,
    pub in_inches: bool,
}

impl<'a> Starter<'a> {
    pub fn work_area(&self) -> Result<Operation<'a>> {
        Ok(self.start(Entry::named("WORKSET")?.cycle, None, None))
    }

    /// The table's example, then the rules' values, then `own`, and then the `last` ones typed. Those
    /// do not replace what is measured on the part, unless they give it another meaning.
    fn start(
        &self,
        cycle: &'static Cycle,
        own: Option<&Starts>,
        last: Option<&Texts>,
    ) -> Operation<'a> {
        let values = cycle
            .example
            .split_terminator(", ")
            .map(str::to_owned)
            .collect();
        let mut operation = Operation {
            cycle,
            values,
            in_inches: self.in_inches,
            description: self.description,
        };
        let start_of = |name: &str| {
            own.and_then(|own| own.get(name).copied())
                .or(Subject::of(cycle).start(name))
        };
        for name in cycle.arguments.iter().map(|argument| argument.name) {
            match start_of(name) {
                Some(Start::Number(value)) => operation.put(name, value),
                Some(Start::Measure(measure)) => operation.put(name, self.measures.get(measure)),
                None => {}
            }
        }
        let usual = operation.sheet();
        for slot in usual.slots.iter().filter(|_| self.in_inches) {
            if let Some((unit, value)) = usual.meaning(slot).1.zip(number::parse(&slot.value)) {
                operation.put(&slot.name, number::rounded(value / unit.inch(), 4));
            }
        }
        let measured = operation.clone();
        let last = last
            .into_iter()
            .flatten()
            .filter(|(_, value)| number::parse(value).is_some());
        last.for_each(|(name, value)| operation.put(name, value));
        let now = operation.sheet();
        for (index, name) in cycle
            .arguments
            .iter()
            .map(|argument| argument.name)
            .enumerate()
        {
            let is_measured = matches!(start_of(name), Some(Start::Measure(measure)) if !matches!(measure, Measure::EndPlane));
            if is_measured
                && usual
                    .slot(name)
                    .is_some_and(|slot| usual.meaning(slot) == now.meaning(slot))
            {
                operation.values[index].clone_from(&measured.values[index]);
            }
        }
        operation
    }
}

fn line(operation: &Operation<'_>, dialect: Dialect) -> Result<String> {
    spell(operation.cycle, &operation.values, dialect)
        .with_context(|| format!("{} has no P number", operation.cycle.name))
}

fn usual_stock(is_lathe: bool) -> Result<Stock> {
    Blank::usual(is_lathe).parse().map_err(anyhow::Error::msg)
}

fn new_program(blank: &Blank, stock: &Stock, description: &Description) -> Result<String> {
    let starter = Starter {
        description,
        measures: Measures::of_stock(stock, description.machine.is_lathe()),
        in_inches: description.machine.units == turnmill::Units::Inches,
    };
    let dialect = Dialect::Siemens;
    Ok(format!(
        "{}\n{}\nTOOLHOME()\nM30\n",
        blank.line(dialect),
        line(&starter.work_area()?, dialect)?
    ))
}

pub fn template(kind: MachineKind) -> Result<String> {
    let is_lathe = kind == MachineKind::Lathe;
    let description = Description::built_in(if is_lathe { Kind::Lathe } else { Kind::Mill });
    new_program(
        &Blank::read(Blank::usual(is_lathe), is_lathe),
        &usual_stock(is_lathe)?,
        &description,
    )
}

/// A program for this one's part, turned round.
pub fn second_set_up(shop: &Workshop<'_>) -> Result<String> {
    ensure!(
        shop.program.blank().is_some(),
        shop.words.problem("no_blank")
    );
    let mut blank = Blank::read("part:first,turned,face=0", shop.is_lathe());
    blank.set("file", &shop.project.name, shop.words)?;
    let mut bench = shop.bench_for(&blank.line(Dialect::Siemens))?;
    set_ups::carry_on(&mut bench, shop)?;
    let stock = bench.surroundings.stock.context("the part has no stock")?;
    if shop.is_lathe() {
        let (min, max) = stock.bounds();
        blank.set(
            "grip",
            &((max.z - min.z) / 3.0).floor().to_string(),
            shop.words,
        )?;
    }
    new_program(&blank, &stock, &shop.machine.description)
}

/// The part before a line, counted from 0; failing that, the blank.
fn measures_before(shop: &Workshop<'_>, place: usize) -> Result<Measures> {
    let mut bench = shop.bench_for(&shop.program.lines[..place].join("\n"))?;
    let cut = set_ups::carry_on(&mut bench, shop)
        .and_then(|()| Simulation::run_turning(&mut bench))
        .ok();
    let section = cut
        .as_ref()
        .and_then(|cut| cut.section.as_ref())
        .filter(|section| shop.is_lathe() && section.area() > 0.0);
    let stock = cut
        .as_ref()
        .and_then(|cut| cut.stock)
        .or(shop.blank().stock());
    Ok(match section {
        Some(section) => Measures::of_section(section),
        None => Measures::of_stock(
            &stock.map_or_else(|| usual_stock(shop.is_lathe()), Ok)?,
            shop.is_lathe(),
        ),
    })
}

/// What the operations after a TOOLSET use its tool for.
fn use_of_tool(shop: &Workshop<'_>, toolset: usize) -> Option<ToolClass> {
    let rows = shop.program.rows[toolset + 1..]
        .iter()
        .take_while(|row| !row.calls("TOOLSET"));
    rows.into_iter()
        .find_map(|row| shop.operation(row)?.tool_class())
}

fn memo_key(shop: &Workshop<'_>, in_inches: bool, name: &str) -> String {
    format!(
        "{}/{}/{name}",
        if shop.is_lathe() { "lathe" } else { "mill" },
        if in_inches { "inch" } else { "mm" }
    )
}

pub fn memo(shop: &Workshop<'_>, index: usize) -> Option<Memo> {
    let operation = shop.operation(&shop.program.rows[index])?;
    let name = match operation.cycle.name {
        "TOOLSET" => format!("tool/{}", use_of_tool(shop, index)?.key()),
        "MCODES" => return None,
        _ => operation.sheet().name().to_owned(),
    };
    let names = operation
        .cycle
        .arguments
        .iter()
        .map(|argument| argument.name.to_owned());
    Some(Memo {
        key: memo_key(shop, operation.in_inches, &name),
        values: names.zip(operation.values).collect(),
    })
}

struct Adder<'a> {
    shop: &'a Workshop<'a>,
    starter: Starter<'a>,
    remembered: &'a BTreeMap<String, Texts>,
}

impl Adder<'_> {
    fn last(&self, name: &str) -> Option<&Texts> {
        self.remembered
            .get(&memo_key(self.shop, self.starter.in_inches, name))
    }

    fn toolsets(&self) -> impl DoubleEndedIterator<Item = (usize, &Row)> {
        self.shop
            .program
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.calls("TOOLSET"))
    }

    fn copy(&self, row: &Row) -> String {
        let line = &self.shop.program.lines[row.lines.start];
        row.call()
            .map_or(line.clone(), |call| call.unnumbered(line))
    }

    /// A suitable tool of the machine, or else the first station that is free.
    fn new_tool(&self, class: ToolClass) -> Result<String> {
        let table = &self.starter.description.tools;
        let is_used = |station: &u16| {
            self.toolsets().any(|(_, row)| {
                row.call().and_then(|call| call.number("tool")) == Some((*station).into())
            })
        };
        let fitted = table.iter().find_map(|(station, entry)| {
            Some((
                *station,
                entry.item().filter(|item| tools::suits(item, class))?,
            ))
        });
        let free = (1..=99).find(|station| !is_used(station) && !table.contains_key(station));
        let station = fitted.map(|fitted| fitted.0).or(free).unwrap_or(1);
        let mut tool = self.starter.start(
            Entry::named("TOOLSET")?.cycle,
            Some(class.start()),
            self.last(&format!("tool/{}", class.key())),
        );
        fitted.iter().for_each(|(_, item)| tool.take_tool(item));
        tool.put("tool", station);
        tool.put("offset", station);
        line(&tool, self.shop.program.dialect)
    }

    /// The TOOLSET that work of this class needs before a row, and the one that gives the operations
    /// after it their own tool back.
    fn change_for(&self, class: ToolClass, at: usize) -> Result<[Option<String>; 2]> {
        let shop = self.shop;
        let loaded = self.toolsets().rfind(|(index, _)| *index < at);
        if loaded
            .is_some_and(|(index, _)| use_of_tool(shop, index).is_none_or(|used| used == class))
        {
            return Ok([None, None]);
        }
        let is_alike = |(index, row): &(usize, &Row)| {
            row.in_inches == self.starter.in_inches && use_of_tool(shop, *index) == Some(class)
        };
        let tool = self
            .toolsets()
            .rfind(is_alike)
            .map_or_else(|| self.new_tool(class), |(_, row)| Ok(self.copy(row)))?;
        let following = shop.program.rows[at..shop.program.body.end.max(at)]
            .iter()
            .take_while(|row| !row.calls("TOOLSET"));
        let is_needed = following.into_iter().any(Row::may_cut);
        Ok([
            Some(tool),
            loaded.filter(|_| is_needed).map(|(_, row)| self.copy(row)),
        ])
    }
}

/// The new text, and the new operation's line.
pub fn add(
    shop: &Workshop<'_>,
    name: &str,
    before: usize,
    remembered: &BTreeMap<String, Texts>,
) -> Result<(String, usize)> {
    let program = &shop.program;
    let at = program
        .row_from(before)
        .clamp(program.body.start, program.body.end);
    let (place, dialect) = (program.place_before(at), program.dialect);
    if name == COMMENT {
        let text = comments::written(&shop.words.text("titles.comment"), dialect);
        return Ok((program.with(place..place, [text]), place + 1));
    }
    let entry = Entry::named(name)?;
    let starter = Starter {
        description: &shop.machine.description,
        measures: measures_before(shop, place)?,
        in_inches: program.is_in_inches_before(at),
    };
    let adder = Adder {
        shop,
        starter,
        remembered,
    };
    let mut operation = adder.starter.start(
        entry.cycle,
        entry.variant.map(|variant| &variant.start),
        adder.last(name),
    );
    machine_pages::m_codes(&shop.machine).for_each(|(device, code)| operation.put(device, code));
    let own = match name {
        "TOOLSET" => adder.new_tool(if shop.is_lathe() {
            ToolClass::Turning
        } else {
            ToolClass::Mill
        })?,
        _ => line(&operation, dialect)?,
    };
    let lacks_work_area = (entry.cycle.needs_setup() || name == "TOOLSET")
        && !program.rows[..at].iter().any(|row| row.calls("WORKSET"));
    let work_area = lacks_work_area
        .then(|| line(&adder.starter.work_area()?, dialect))
        .transpose()?;
    let [tool, tool_back] = operation
        .tool_class()
        .map_or(Ok([None, None]), |class| adder.change_for(class, at))?;
    let preparation: Vec<String> = work_area.into_iter().chain(tool).collect();
    let own_line = place + preparation.len() + 1;
    Ok((
        program.with(
            place..place,
            preparation.into_iter().chain([own]).chain(tool_back),
        ),
        own_line,
    ))
}
