//! The program's WORKPIECE as a sheet. Its sizes are mm, whatever the program's unit.

use anyhow::{Context, Result, ensure};
use turnmill::ArgumentKind::{Choice, Coordinate, Distance, Size};
use turnmill::Dialect;
use turnmill_sim::part_file::Regrip;
use turnmill_sim::sim::stock::Stock;

use crate::number;
use crate::protocol::Offers;
use crate::rules::Subject;
use crate::sheet::{Kind, Sheet, Slot};
use crate::words::Words;

/// Each shape's fields, in the order in which they are written.
const SHAPES: [(&str, &[&str]); 4] = [
    ("bar", &["diameter", "length", "face"]),
    ("tube", &["diameter", "bore", "length", "face"]),
    (
        "block",
        &["size_x", "size_y", "size_z", "face", "least_x", "least_y"],
    ),
    ("part", &["file"]),
];
const TURNS: [&str; 3] = ["", "turned", "turned-y"];

pub struct Blank(pub Sheet);

impl Blank {
    pub fn usual(is_lathe: bool) -> &'static str {
        if is_lathe {
            "bar:40,80,1"
        } else {
            "block:100,70,20,0"
        }
    }

    /// For a program that declares none: no shape is chosen yet.
    pub fn absent(is_lathe: bool) -> Self {
        let mut blank = Self::read(Self::usual(is_lathe), is_lathe);
        blank.put("shape", "—");
        blank
    }

    pub fn read(text: &str, is_lathe: bool) -> Self {
        let slots = [
            ("shape", Choice(4), "0"),
            ("diameter", Size, "40"),
            ("bore", Size, "10"),
            ("length", Size, "80"),
            ("size_x", Size, "100"),
            ("size_y", Size, "70"),
            ("size_z", Size, "20"),
            ("turned", Choice(3), "1"),
            ("face", Coordinate, "0"),
            ("placed", Choice(2), "0"),
            ("least_x", Coordinate, "0"),
            ("least_y", Coordinate, "0"),
            ("grip", Distance, ""),
        ];
        let mut slots: Vec<_> = slots
            .map(|(name, kind, value)| Slot::new(name, Kind::Value(kind), value))
            .into();
        slots.insert(
            1,
            Slot::new("file", Kind::Text(Some(Offers::Files)), "first.mpf"),
        );
        let mut blank = Self(Sheet::new(Subject::named("blank"), slots, is_lathe));
        let (name, rest) = text.split_once(':').unwrap_or_default();
        let shape = SHAPES
            .iter()
            .position(|shape| name.trim().eq_ignore_ascii_case(shape.0))
            .unwrap_or(0);
        let values: Vec<&str> = rest.split(',').map(str::trim).collect();
        blank.put("shape", shape);
        blank.put("placed", u8::from(values.len() > 4));
        SHAPES[shape]
            .1
            .iter()
            .zip(&values)
            .for_each(|(name, value)| blank.put(name, value));
        if let ("part", Ok(regrip)) = (SHAPES[shape].0, rest.parse::<Regrip>()) {
            let written =
                |value: Option<f64>| value.map_or(String::new(), |value| value.to_string());
            blank.put(
                "turned",
                regrip
                    .turned_about
                    .map_or(0, |axis| if axis.x == 1.0 { 1 } else { 2 }),
            );
            blank.put("face", written(regrip.face));
            blank.put("grip", written(regrip.grip));
        }
        blank
    }

    fn put(&mut self, name: &str, value: impl ToString) {
        if let Some(slot) = self.0.slots.iter_mut().find(|slot| slot.name == name) {
            slot.value = value.to_string();
        }
    }

    fn get(&self, name: &str) -> &str {
        self.0.slot(name).map_or("", |slot| &slot.value)
    }

    fn choice(&self, name: &str) -> usize {
        self.get(name).parse().unwrap_or(0)
    }

    fn is_part(&self) -> bool {
        self.choice("shape") == 3
    }

    pub fn set(&mut self, field: &str, entry: &str, words: &Words) -> Result<()> {
        let entry = entry.trim();
        match self
            .0
            .slot(field)
            .with_context(|| format!("no field {field}"))?
            .kind
        {
            Kind::Text(_) => {
                let is_plain = |letter: char| !letter.is_control() && !"()[]\",;".contains(letter);
                ensure!(
                    !entry.is_empty() && entry.chars().all(is_plain),
                    words.problem("file_name")
                );
                self.put(field, entry);
            }
            _ if entry.is_empty() && self.is_part() && ["face", "grip"].contains(&field) => {
                self.put(field, "")
            }
            Kind::Value(kind) => {
                let value = number::typed(entry).ok_or_else(|| words.problem("missing"))?;
                ensure!(kind.admits(value), words.problem("no_material"));
                self.put(field, value);
            }
        }
        if field == "shape" {
            let bore = self.0.number("diameter").unwrap_or(0.0) / 2.0;
            self.put("bore", number::written(bore));
            self.put("face", self.0.number("face").unwrap_or(0.0));
        }
        let text = self.text();
        let is_sound = text
            .strip_prefix("part:")
            .map_or(self.stock().is_some(), |rest| {
                rest.parse::<Regrip>().is_ok()
            });
        ensure!(is_sound, words.problem("no_material"));
        Ok(())
    }

    pub fn text(&self) -> String {
        let (name, fields) = SHAPES[self.choice("shape")];
        let is_centred = self.choice("placed") == 0;
        let fields = fields
            .iter()
            .filter(|field| !(is_centred && field.starts_with("least")));
        let mut values: Vec<String> = fields.map(|field| self.get(field).to_owned()).collect();
        if self.is_part() {
            values.extend(
                Some(TURNS[self.choice("turned")].to_owned()).filter(|turn| !turn.is_empty()),
            );
            let given = ["face", "grip"]
                .into_iter()
                .filter(|field| !self.get(field).is_empty());
            values.extend(given.map(|field| format!("{field}={}", self.get(field))));
        }
        format!("{name}:{}", values.join(","))
    }

    /// None for the part of an earlier set-up.
    pub fn stock(&self) -> Option<Stock> {
        self.text().parse().ok()
    }

    pub fn line(&self, dialect: Dialect) -> String {
        match dialect {
            Dialect::Fanuc => format!("(WORKPIECE {})", self.text()),
            Dialect::Siemens => format!("WORKPIECE(\"{}\")", self.text()),
            _ => format!("#workpiece {}", self.text()),
        }
    }
}
