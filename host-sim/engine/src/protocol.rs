//! What the page asks and what it gets. `viewer/src/editor/protocol.ts` is written from these.
//! Lines count from 1, and a file's bytes are in base64.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub type Texts = BTreeMap<String, String>;

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Request {
    pub language: String,
    pub ask: Ask,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "for", rename_all = "snake_case")]
pub enum Ask {
    Vocabulary,
    Template {
        kind: MachineKind,
    },
    Decode {
        bytes: String,
    },
    /// The bytes of a file that held `original` and is to hold `text`.
    Encode {
        original: String,
        text: String,
    },
    About {
        project: Project,
        question: Question,
    },
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Project {
    pub name: String,
    pub text: String,
    /// The text of a machine file.
    pub machine: String,
    /// The bytes of the programs beside it, where there is no folder.
    pub files: Texts,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "is", rename_all = "snake_case")]
pub enum Question {
    /// The `focused` field stays in its form even when it ceases to apply.
    Outline {
        open: Option<Target>,
        focused: Option<String>,
    },
    Edit {
        edit: Edit,
    },
    Check,
    Simulate {
        milling: bool,
    },
    Translate {
        dialect: String,
    },
    Post {
        format: String,
    },
    Explain {
        line: usize,
    },
    SecondSetUp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum MachineKind {
    Lathe,
    Mill,
}

/// What a form is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Target {
    Line(usize),
    Page(Page),
}

/// The pages of the set-up. All but the blank are kept in the machine file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Page {
    Blank,
    Chuck,
    Zeros,
    Tools,
    MCodes,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "is", rename_all = "snake_case")]
pub enum Edit {
    Set {
        target: Target,
        field: String,
        entry: String,
    },
    /// `remembered` holds the values of earlier [`Memo`]s, by their keys.
    Add {
        entry: String,
        before: usize,
        remembered: BTreeMap<String, Texts>,
    },
    Copy {
        line: usize,
    },
    Delete {
        line: usize,
    },
    Move {
        line: usize,
        before: usize,
    },
    KeepMCodes {
        line: usize,
    },
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Edited {
    pub text: String,
    pub machine: String,
    /// Where the row is now.
    pub line: Option<usize>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Vocabulary {
    pub languages: Vec<Named>,
    pub page: Texts,
    pub pages: Vec<(Page, String)>,
    pub tools: Vec<Named>,
    pub threads: Vec<Named>,
}

/// A value, and what it is called.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Named {
    pub value: String,
    pub label: String,
}

impl Named {
    pub fn new(value: impl ToString, label: impl ToString) -> Self {
        Self {
            value: value.to_string(),
            label: label.to_string(),
        }
    }
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Opened {
    pub text: String,
    /// Of the machine that the text suggests.
    pub kind: MachineKind,
}

impl Opened {
    pub fn new(text: String, kind: MachineKind) -> Self {
        Self { text, kind }
    }
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Outline {
    pub dialect: String,
    pub kind: MachineKind,
    pub rows: Vec<Row>,
    /// The line before which a new operation goes.
    pub adds_before: usize,
    pub menu: Vec<Shelf>,
    pub form: Option<Form>,
}

/// The operations of one group that suit the machine and the dialect.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Shelf {
    pub title: String,
    pub entries: Vec<Offer>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Offer {
    pub name: String,
    pub title: String,
    pub about: String,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Row {
    pub line: usize,
    pub last_line: usize,
    pub role: Role,
    pub title: String,
    pub details: String,
    pub can_move: bool,
    pub can_delete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Setup,
    MCodes,
    Tool,
    Work,
    Comment,
    Code,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Form {
    pub target: Target,
    pub title: String,
    pub about: String,
    pub fields: Vec<Field>,
    pub drawing: Option<Drawing>,
    /// The lines that it stands for.
    pub code: String,
    pub memo: Option<Memo>,
}

/// Values for the next operation of this kind.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Memo {
    pub key: String,
    pub values: Texts,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Field {
    pub name: String,
    /// A heading that stands before it.
    pub head: Option<String>,
    pub label: String,
    pub value: String,
    pub unit: String,
    pub range: String,
    pub input: Input,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "is", rename_all = "snake_case")]
pub enum Input {
    Number { signed: bool, whole: bool },
    Choice { options: Vec<Named> },
    Text { offers: Option<Offers> },
}

/// The lists that a text can be picked from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Offers {
    Tools,
    Threads,
    Files,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Drawing {
    pub matrix: [f64; 6],
    pub items: Vec<Item>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Item {
    pub figure: Figure,
    /// The fields that it marks.
    pub fields: Vec<String>,
    pub upright: bool,
}

/// `drawings.toml` describes them.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "snake_case")]
pub enum Figure {
    Part(String),
    Chip(String),
    Tool(String),
    Edge(String),
    Path(String),
    Axis(String),
    Dots(Vec<f64>),
    Size([f64; 4]),
    Level([f64; 4]),
    Point([f64; 2]),
    Angle([f64; 5]),
}

#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Remark {
    pub line: usize,
    /// In UTF-16 units, from 0.
    pub column: usize,
    pub field: Option<String>,
    pub is_error: bool,
    pub code: String,
    /// What it is about, in the program's own words.
    pub subject: String,
    pub message: String,
    /// More, in English.
    pub detail: String,
}

#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Simulated {
    #[cfg_attr(test, ts(type = "RunData"))]
    pub run: Value,
    pub remarks: Vec<Remark>,
}

/// A text, unless it is refused, and what its user should know first.
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Written {
    pub text: Option<String>,
    pub remarks: Vec<Remark>,
}

#[cfg(test)]
mod tests {
    use ts_rs::{Config, TS};

    use super::*;

    #[test]
    fn reference_types_of_the_page_are_current() {
        let mut text = "// Written from the engine's protocol.rs by `UPDATE_MANUAL=1 cargo test reference`.\nimport type { RunData } from \"../data\";\n\n".to_owned();
        macro_rules! declare {
            ($($name:ty),*) => { $(text += &format!("export {}\n", <$name>::decl(&Config::default()));)* };
        }
        declare!(
            Request,
            Ask,
            Project,
            Question,
            MachineKind,
            Target,
            Page,
            Edit,
            Edited,
            Vocabulary,
            Named,
            Opened,
            Outline,
            Shelf,
            Offer,
            Row,
            Role,
            Form,
            Memo,
            Field,
            Input,
            Offers,
            Drawing,
            Item,
            Figure,
            Remark,
            Simulated,
            Written
        );
        let path = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/../viewer/src/editor/protocol.ts"
        );
        if std::env::var_os("UPDATE_MANUAL").is_some() {
            std::fs::write(path, &text).unwrap();
        }
        assert_eq!(std::fs::read_to_string(path).unwrap(), text);
    }
}
