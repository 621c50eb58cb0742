//! `data/forms.toml`, whose head describes it.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;
use turnmill::{Cycle, Family};

use crate::condition::Condition;
use crate::measures::Measure;
use crate::number::MM_PER_INCH;

static BOOK: LazyLock<Book> = LazyLock::new(|| {
    toml::from_str(include_str!("../data/forms.toml")).expect("the rules are valid")
});

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Book {
    tools: HashMap<ToolClass, Starts>,
    rules: HashMap<String, Rules>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Rules {
    group: Option<Group>,
    tool: Option<ToolClass>,
    drawing: Vec<String>,
    start: Starts,
    variants: Vec<Variant>,
    fields: HashMap<String, FieldRule>,
}

pub type Starts = HashMap<String, Start>;

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged)]
pub enum Start {
    Number(f64),
    Measure(Measure),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub name: String,
    pub when: Condition,
    pub tool: ToolClass,
    pub start: Starts,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldRule {
    pub only: Option<Condition>,
    pub head: Option<String>,
    pub said_by: Option<String>,
    pub unit: Option<Unit>,
    pub word: Option<String>,
    #[serde(default)]
    pub cases: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub when: Option<Condition>,
    pub unit: Option<Unit>,
    pub word: Option<String>,
}

/// An enum whose variants are keys in the data files.
macro_rules! keyed {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $key:literal),* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
        pub enum $name { $(#[serde(rename = $key)] $variant),* }

        impl $name {
            pub fn key(self) -> &'static str {
                match self { $(Self::$variant => $key),* }
            }
        }
    };
}

keyed!(Group { Setup "setup", Positions "positions", Rotation "rotation", Drilling "drilling", Milling "milling", Turning "turning", Probing "probing" });
keyed!(Unit {
    Length "length", Diameter "diameter", Angle "angle", Seconds "seconds", Rpm "rpm",
    PerMinute "per_minute", PerTurn "per_turn", Surface "surface", ToolsFeed "tools_feed"
});
keyed!(
    /// The kinds of tool that operations share.
    ToolClass {
        Turning "turning", Boring "boring", Pointed "pointed", Blade "blade", Threading "threading", CentreDrill "centre_drill",
        CentreTap "centre_tap", Drill "drill", Tap "tap", Mill "mill", ThreadMill "thread_mill"
    }
);

impl Group {
    pub fn of(cycle: &Cycle) -> Self {
        let own = BOOK.rules.get(cycle.name).and_then(|rules| rules.group);
        own.unwrap_or(match cycle.family() {
            Family::Pattern => Self::Positions,
            Family::Hole => Self::Drilling,
            Family::Milling => Self::Milling,
            Family::Turning => Self::Turning,
            Family::Probing => Self::Probing,
            _ => Self::Setup,
        })
    }
}

impl Unit {
    /// The metric value of 1 in a program in inches.
    pub fn inch(self) -> f64 {
        match self {
            Self::Angle | Self::Seconds | Self::Rpm => 1.0,
            Self::Surface => 12.0 * MM_PER_INCH / 1000.0,
            _ => MM_PER_INCH,
        }
    }
}

impl ToolClass {
    pub fn start(self) -> &'static Starts {
        &BOOK.tools[&self]
    }
}

/// What a form is about: a cycle in its group, or a page of the set-up.
#[derive(Clone, Copy, Debug)]
pub struct Subject {
    pub name: &'static str,
    group: Option<Group>,
}

impl Subject {
    pub fn named(name: &'static str) -> Self {
        Self { name, group: None }
    }

    pub fn of(cycle: &Cycle) -> Self {
        Self {
            name: cycle.name,
            group: Some(Group::of(cycle)),
        }
    }

    /// Where its rules and its words are looked for, in order.
    pub fn keys(self) -> impl Iterator<Item = &'static str> {
        [Some(self.name), self.group.map(Group::key), Some("any")]
            .into_iter()
            .flatten()
    }

    fn rules(self) -> impl Iterator<Item = &'static Rules> {
        self.keys().filter_map(|key| BOOK.rules.get(key))
    }

    pub fn field(self, name: &str) -> Option<&'static FieldRule> {
        self.rules().find_map(|rules| rules.fields.get(name))
    }

    pub fn start(self, name: &str) -> Option<Start> {
        self.rules()
            .find_map(|rules| rules.start.get(name).copied())
    }

    pub fn tool(self) -> Option<ToolClass> {
        self.rules().find_map(|rules| rules.tool)
    }

    pub fn variants(self) -> &'static [Variant] {
        BOOK.rules
            .get(self.name)
            .map_or(&[], |rules| &rules.variants)
    }

    pub fn drawing(self) -> &'static [String] {
        BOOK.rules
            .get(self.name)
            .map_or(&[], |rules| &rules.drawing)
    }
}
