//! The pages of the set-up that are kept in the machine file. An edit keeps the file's comments and
//! its other keys.

use anyhow::{Context, Result, ensure};
use toml_edit::{DocumentMut, InlineTable, Item, Value};
use turnmill::ArgumentKind::{Coordinate, Count, Distance, Size};
use turnmill::SETTINGS;
use turnmill_sim::catalogue;
use turnmill_sim::machine_file::MachineFile;

use crate::number;
use crate::protocol::{Offers, Page};
use crate::rules::Subject;
use crate::sheet::{Kind, Sheet, Slot};
use crate::words::Words;

/// The stations that are shown where the machine has no turret.
const STATIONS: u16 = 12;

/// A table that is given whole or not at all, with the values that it starts with.
const WHOLE_TABLES: [(&str, &[(&str, i64)]); 3] = [
    ("jaws", &[("length", 25), ("height", 35)]),
    (
        "turret",
        &[("stations", 8), ("diameter", 240), ("thickness", 70)],
    ),
    (
        "tailstock",
        &[("centre", 25), ("quill", 50), ("body", 110), ("reach", 120)],
    ),
];

impl Page {
    fn key(self) -> &'static str {
        match self {
            Self::Blank => "blank",
            Self::Chuck => "chuck",
            Self::Zeros => "zeros",
            Self::Tools => "tools",
            Self::MCodes => "m_codes",
        }
    }

    /// The table that its fields' names lead from.
    fn table(self) -> Option<&'static str> {
        match self {
            Self::Zeros => Some("work_offsets"),
            Self::Tools | Self::MCodes => Some(self.key()),
            Self::Blank | Self::Chuck => None,
        }
    }

    fn path(self, field: &str) -> Vec<&str> {
        self.table().into_iter().chain(field.split('.')).collect()
    }
}

pub fn titles(words: &Words) -> Vec<(Page, String)> {
    let pages = [
        Page::Blank,
        Page::Chuck,
        Page::Zeros,
        Page::Tools,
        Page::MCodes,
    ];
    pages
        .map(|page| (page, words.text(&format!("titles.{}", page.key()))))
        .into()
}

/// Each device's name with its M number.
pub fn m_codes(file: &MachineFile) -> impl Iterator<Item = (&'static str, f64)> {
    SETTINGS.iter().filter_map(|setting| {
        Some((
            setting.name.strip_prefix("m_codes.")?,
            setting.get(&file.description.machine),
        ))
    })
}

pub fn sheet(page: Page, text: &str) -> Result<Sheet> {
    let (document, file): (DocumentMut, _) = (text.parse()?, MachineFile::parse(text)?);
    let is_lathe = file.description.machine.is_lathe();
    let slot = |name: &str, kind: Kind| {
        let item = page
            .path(name)
            .into_iter()
            .try_fold(document.as_item(), |item, key| item.get(key));
        let value = item.and_then(Item::as_value).map(|value| match value {
            Value::String(text) => text.value().clone(),
            other => other.clone().decorated("", "").to_string(),
        });
        Slot::new(name, kind, value.unwrap_or_default())
    };
    let mut slots = Vec::new();
    let mut series = |name: String, head: String, fields: &[(&'static str, Kind)]| {
        for (index, (word, kind)) in fields.iter().enumerate() {
            let series = Some(((index == 0).then(|| head.clone()), *word));
            slots.push(Slot {
                series,
                ..slot(&format!("{name}.{word}"), *kind)
            });
        }
    };
    match page {
        Page::Zeros => {
            for offset in (54..=59).map(|number| format!("G{number}")) {
                series(
                    offset.clone(),
                    offset,
                    &["x", "y", "z"].map(|axis| (axis, Kind::Value(Coordinate))),
                );
            }
        }
        Page::Tools => {
            let tools = &file.description.tools;
            let stations = file
                .equipment
                .turret
                .map_or(STATIONS, |turret| turret.stations.into());
            let fields = [
                ("code", Kind::Text(Some(Offers::Tools))),
                ("overhang", Kind::Value(Size)),
            ];
            for station in
                (1..=stations).chain(tools.keys().copied().filter(|number| *number > stations))
            {
                let stands_out = file.equipment.turret.is_some() && tools.contains_key(&station);
                series(
                    station.to_string(),
                    format!("T{station}"),
                    &fields[..1 + usize::from(stands_out)],
                );
            }
        }
        Page::MCodes => slots.extend(
            m_codes(&file).map(|(name, code)| Slot::new(name, Kind::Value(Count(0, 9999)), code)),
        ),
        Page::Chuck | Page::Blank => {
            slots.extend([
                slot("chuck.grip", Kind::Value(Distance)),
                slot("chuck.diameter", Kind::Value(Size)),
            ]);
            for (table, keys) in WHOLE_TABLES.iter().filter(|_| is_lathe) {
                let kind = |key: &str| {
                    Kind::Value(if key == "stations" {
                        Count(2, 36)
                    } else {
                        Size
                    })
                };
                slots.extend(
                    keys.iter()
                        .map(|(key, _)| slot(&format!("{table}.{key}"), kind(key))),
                );
            }
        }
    }
    Ok(Sheet::new(Subject::named(page.key()), slots, is_lathe))
}

/// The file's new text. An empty entry takes the key away.
pub fn set(page: Page, text: &str, field: &str, entry: &str, words: &Words) -> Result<String> {
    let kind = sheet(page, text)?
        .slot(field)
        .with_context(|| format!("no field {field}"))?
        .kind;
    let value = match kind {
        _ if entry.trim().is_empty() => None,
        Kind::Text(_) => Some(
            entry
                .parse::<catalogue::Item>()
                .map_err(|_| words.problem("no_tool"))?
                .to_string()
                .into(),
        ),
        Kind::Value(kind) => {
            let number = number::typed(entry).ok_or_else(|| words.problem("missing"))?;
            ensure!(kind.admits(number), words.problem("range"));
            Some(if number.fract() == 0.0 {
                Value::from(number as i64)
            } else {
                number.into()
            })
        }
    };
    let mut document: DocumentMut = text.parse()?;
    let path = page.path(field);
    let whole = WHOLE_TABLES.iter().find(|table| table.0 == path[0]);
    match (value, whole) {
        (None, Some(_)) => remove(document.as_item_mut(), &path[..1]),
        (None, None) => remove(document.as_item_mut(), &path),
        (Some(value), _) => {
            if let Some((table, keys)) = whole {
                document
                    .entry(table)
                    .or_insert(InlineTable::from_iter(keys.iter().copied()).into());
            } else if page.table().is_some() {
                document.entry(path[0]).or_insert(toml_edit::table());
            }
            put(
                path.iter()
                    .fold(document.as_item_mut(), |item, key| &mut item[key]),
                value,
            );
        }
    }
    let text = document.to_string();
    MachineFile::parse(&text)?;
    Ok(text)
}

/// A comment after the old value stays.
fn put(item: &mut Item, mut value: Value) {
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

/// Takes away the tables that this leaves empty too.
fn remove(item: &mut Item, path: &[&str]) {
    let (Some(table), [key, rest @ ..]) = (item.as_table_like_mut(), path) else {
        return;
    };
    let Some(inner) = table.get_mut(key) else {
        return;
    };
    remove(inner, rest);
    if rest.is_empty() || inner.as_table_like().is_some_and(|inner| inner.is_empty()) {
        table.remove(key);
    }
}
