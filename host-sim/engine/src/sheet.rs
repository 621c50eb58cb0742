//! Named values with their rules: what a form shows, and what a row says.

use std::sync::LazyLock;

use regex::Regex;
use turnmill::ArgumentKind;

use crate::call::pattern;
use crate::condition::Condition;
use crate::protocol::{Field, Form, Input, Named, Offers, Target};
use crate::rules::{Subject, Unit, Variant};
use crate::words::Words;
use crate::{drawing, number};

/// `{name}`, or `{name+}` for a value that is worth saying only if it is not 0.
static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\{(\w+)(\+?)\}"));

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Value(ArgumentKind),
    Text(Option<Offers>),
}

#[derive(Clone, Debug)]
pub struct Slot {
    pub name: String,
    pub kind: Kind,
    pub value: String,
    /// For one of a series, such as `G55.x`: the series' heading, if it is the first, and its word.
    pub series: Option<(Option<String>, &'static str)>,
}

impl Slot {
    pub fn new(name: &str, kind: Kind, value: impl ToString) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            value: value.to_string(),
            series: None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Sheet {
    pub subject: Subject,
    pub slots: Vec<Slot>,
    /// What conditions may ask besides the slots.
    pub facts: Vec<(&'static str, bool)>,
    pub in_inches: bool,
}

impl Sheet {
    pub fn new(subject: Subject, slots: Vec<Slot>, is_lathe: bool) -> Self {
        Self {
            subject,
            slots,
            facts: vec![("lathe", is_lathe)],
            in_inches: false,
        }
    }

    pub fn slot(&self, name: &str) -> Option<&Slot> {
        self.slots.iter().find(|slot| slot.name == name)
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        let fact = self.facts.iter().find(|fact| fact.0 == name);
        fact.map(|fact| u8::from(fact.1).into())
            .or_else(|| number::parse(&self.slot(name)?.value))
    }

    fn surely(&self, condition: &Condition) -> bool {
        condition.holds(|name| self.number(name), false)
    }

    /// A field that hangs on an expression may apply.
    fn applies(&self, slot: &Slot) -> bool {
        let only = self
            .subject
            .field(&slot.name)
            .and_then(|rule| rule.only.as_ref());
        only.is_none_or(|only| only.holds(|name| self.number(name), true))
    }

    pub fn variant(&self) -> Option<&'static Variant> {
        self.subject
            .variants()
            .iter()
            .find(|variant| self.surely(&variant.when))
    }

    pub fn name(&self) -> &'static str {
        self.variant()
            .map_or(self.subject.name, |variant| &variant.name)
    }

    /// A slot's key in the words, and its unit, which may both hang on other values.
    pub fn meaning<'a>(&self, slot: &'a Slot) -> (&'a str, Option<Unit>) {
        let rule = self.subject.field(&slot.name);
        let cases = rule.iter().flat_map(|rule| &rule.cases);
        let case = cases
            .into_iter()
            .find(|case| case.when.as_ref().is_none_or(|when| self.surely(when)));
        let word = case
            .and_then(|case| case.word.as_deref())
            .or(rule.and_then(|rule| rule.word.as_deref()));
        let usual_unit = match slot.kind {
            Kind::Value(ArgumentKind::Coordinate | ArgumentKind::Distance | ArgumentKind::Size) => {
                Some(Unit::Length)
            }
            Kind::Value(ArgumentKind::Angle) => Some(Unit::Angle),
            Kind::Value(ArgumentKind::Seconds) => Some(Unit::Seconds),
            _ => None,
        };
        (
            word.or(slot.series.as_ref().map(|series| series.1))
                .unwrap_or(&slot.name),
            case.and_then(|case| case.unit)
                .or(rule.and_then(|rule| rule.unit))
                .or(usual_unit),
        )
    }

    /// Its label, and then the names of its options.
    fn names<'a>(&self, slot: &Slot, words: &'a Words) -> &'a [String] {
        let (word, _) = self.meaning(slot);
        self.subject
            .keys()
            .find_map(|key| words.list(&format!("fields.{key}.{word}")))
            .unwrap_or_default()
    }

    pub fn field(&self, slot: &Slot, words: &Words) -> Field {
        let (label, options) = self
            .names(slot, words)
            .split_first()
            .unwrap_or((&slot.name, &[]));
        let unit = self
            .meaning(slot)
            .1
            .and_then(|unit| words.list(&format!("units.{}", unit.key())));
        let head = self
            .subject
            .field(&slot.name)
            .and_then(|rule| rule.head.as_ref());
        let is_number = matches!(slot.kind, Kind::Value(_));
        let value = number::parse(&slot.value)
            .filter(|_| is_number)
            .map_or(slot.value.clone(), |number| number.to_string());
        let number = |signed: bool, whole: bool| Input::Number { signed, whole };
        let (input, range) = match slot.kind {
            Kind::Text(offers) => (Input::Text { offers }, String::new()),
            Kind::Value(ArgumentKind::Choice(count)) => {
                let options = (0..count)
                    .zip(options)
                    .map(|(index, label)| Named::new(index, label));
                (choice(options, &value), String::new())
            }
            Kind::Value(ArgumentKind::Axis) => {
                let options = options
                    .iter()
                    .map(|axis| Named::new(format!("\"{axis}\""), axis));
                (choice(options, &value), String::new())
            }
            Kind::Value(ArgumentKind::Count(least, most)) => (
                number(false, true),
                words.filled("ranges.whole", &[("least", &least), ("most", &most)]),
            ),
            Kind::Value(ArgumentKind::Size | ArgumentKind::Rate) => {
                (number(false, false), words.text("ranges.positive"))
            }
            Kind::Value(ArgumentKind::Distance | ArgumentKind::Seconds) => {
                (number(false, false), words.text("ranges.not_negative"))
            }
            Kind::Value(_) => (number(true, false), String::new()),
        };
        Field {
            name: slot.name.clone(),
            head: head
                .map(|head| words.text(&format!("heads.{head}")))
                .or(slot.series.clone().and_then(|series| series.0)),
            label: label.clone(),
            unit: unit.map_or(String::new(), |names| {
                names[usize::from(self.in_inches)].clone()
            }),
            value,
            range,
            input,
        }
    }

    pub fn shown(&self) -> impl Iterator<Item = &Slot> {
        self.slots.iter().filter(|slot| self.applies(slot))
    }

    /// The field that stands for an argument which its form leaves out.
    pub fn shown_for<'a>(&self, argument: &'a str) -> &'a str {
        let is_hidden = self.slot(argument).is_some_and(|slot| !self.applies(slot));
        let stand_in = self
            .subject
            .field(argument)
            .and_then(|rule| rule.said_by.as_deref());
        stand_in.filter(|_| is_hidden).unwrap_or(argument)
    }

    pub fn title(&self, words: &Words) -> String {
        words.text(&format!("titles.{}", self.name()))
    }

    /// A value that is out of its range is shown even where it does not apply, as it is refused.
    pub fn form(&self, target: Target, focused: Option<&str>, words: &Words) -> Form {
        let is_refused =
            |slot: &Slot| is_out_of_range(slot) && self.shown_for(&slot.name) == slot.name;
        let is_shown =
            |slot: &&Slot| self.applies(slot) || focused == Some(&slot.name) || is_refused(slot);
        let shown: Vec<&Slot> = self.slots.iter().filter(is_shown).collect();
        let field_called = |name: &str| {
            let slot = shown
                .iter()
                .find(|slot| slot.name == name || self.meaning(slot).0 == name)?;
            Some(slot.name.clone())
        };
        let drawing = drawing::compose(
            self.subject.drawing(),
            |when| self.surely(when),
            field_called,
        );
        Form {
            target,
            title: self.title(words),
            about: words
                .find(&format!("about.{}", self.name()))
                .unwrap_or_default()
                .to_owned(),
            fields: shown.iter().map(|slot| self.field(slot, words)).collect(),
            drawing,
            code: String::new(),
            memo: None,
        }
    }

    /// Its row's words after the title.
    pub fn details(&self, words: &Words) -> String {
        let template = words
            .find(&format!("rows.{}", self.name()))
            .unwrap_or_default();
        let piece = |piece: &str| {
            let mut text = String::new();
            let mut from = 0;
            for found in PLACEHOLDER.captures_iter(piece) {
                let slot = self
                    .shown()
                    .find(|slot| self.meaning(slot).0 == &found[1])?;
                if &found[2] == "+" && number::parse(&slot.value) == Some(0.0) {
                    return None;
                }
                text += &piece[from..found.get(0)?.start()];
                text += &self.in_words(slot, words);
                from = found.get(0)?.end();
            }
            Some(text + &piece[from..])
        };
        template
            .split(", ")
            .filter_map(piece)
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn in_words(&self, slot: &Slot, words: &Words) -> String {
        let Field { value, input, .. } = self.field(slot, words);
        match input {
            Input::Choice { options } => {
                let label = options
                    .into_iter()
                    .find(|option| option.value == value)
                    .map_or(value, |option| option.label);
                let is_word = label.chars().nth(1).is_some_and(char::is_lowercase);
                if is_word { label.to_lowercase() } else { label }
            }
            Input::Text { .. } => value,
            _ if self.meaning(slot).1 == Some(Unit::Diameter) => {
                format!("Ø{value}").replace('-', "−")
            }
            _ => value.replace('-', "−"),
        }
    }
}

/// A value that is none of the options, such as a variable, is shown as one more.
fn choice(options: impl Iterator<Item = Named>, value: &str) -> Input {
    let mut options: Vec<Named> = options.collect();
    if options.iter().all(|option| option.value != value) {
        options.push(Named::new(value, value));
    }
    Input::Choice { options }
}

fn is_out_of_range(slot: &Slot) -> bool {
    matches!((slot.kind, number::parse(&slot.value)), (Kind::Value(kind), Some(value)) if !kind.admits(value))
}
