//! Translates the plain blocks between library calls.

use std::sync::LazyLock;

use regex::Regex;
use turnmill::{BareNumbers, Dialect, Machine};

use super::line::value;

static WORD: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)^\s*(CR|[A-Z])\s*=?\s*([-+]?\s*(?:[\d.]+|R\d+|#\d+|\$dPerm\[\d+\]))")
        .expect("the pattern is valid")
});

/// G-codes that mean the same in every dialect and on every machine.
const SHARED: [f64; 21] = [
    0., 1., 2., 3., 17., 18., 19., 40., 53., 54., 55., 56., 57., 58., 59., 64., 93., 96., 97.,
    153., 154.,
];

pub(super) struct Word {
    pub address: String,
    /// In the dialect being written.
    pub value: String,
}

impl Word {
    fn new(address: &str, value: impl ToString) -> Self {
        Self {
            address: address.to_owned(),
            value: value.to_string(),
        }
    }

    fn number(&self) -> Option<f64> {
        self.value.parse().ok()
    }

    pub fn is(&self, address: &str, number: f64) -> bool {
        self.address == address && self.number() == Some(number)
    }
}

pub(super) fn parse(code: &str, from: Dialect, to: Dialect) -> Result<Vec<Word>, String> {
    let mut words = Vec::new();
    let mut rest = code;
    while !rest.trim().is_empty() {
        let word = WORD
            .captures(rest)
            .ok_or_else(|| format!("`{}` is no plain word of {}", rest.trim(), from.name()))?;
        words.push(Word::new(&word[1].to_uppercase(), value(&word[2], to)?));
        rest = &rest[word[0].len()..];
    }
    Ok(words)
}

pub(super) struct Blocks {
    from: Dialect,
    to: Dialect,
    lathe: bool,
    increments: bool,
}

impl Blocks {
    pub fn new(from: Dialect, to: Dialect, machine: &Machine) -> Self {
        Self {
            from,
            to,
            lathe: machine.is_lathe(),
            increments: machine.bare_numbers == BareNumbers::Increments,
        }
    }

    pub fn translate(&self, words: Vec<Word>) -> Result<String, String> {
        let dwells = words.iter().any(|word| word.is("G", 4.0));
        let mut written = Vec::new();
        for word in words {
            written.extend(self.word(word, dwells)?.iter().map(|word| self.spell(word)));
        }
        Ok(written.join(" "))
    }

    fn word(&self, word: Word, dwells: bool) -> Result<Vec<Word>, String> {
        let from_fanuc = self.from == Dialect::Fanuc;
        let to_fanuc = self.to == Dialect::Fanuc;
        let refusal = Err(format!(
            "{}{} has no plain counterpart in {}",
            word.address,
            word.value,
            self.to.name()
        ));
        let one =
            |address: &str, value: &dyn ToString| Ok(vec![Word::new(address, value.to_string())]);
        match (word.address.as_str(), word.number()) {
            ("G", Some(code)) => match self.g_code(code) {
                Some(codes) => Ok(codes.into_iter().map(|code| Word::new("G", code)).collect()),
                None => refusal,
            },
            ("P", Some(time)) if dwells && from_fanuc => one(
                "F",
                &if word.value.contains('.') {
                    time
                } else {
                    time / 1000.0
                },
            ),
            ("X" | "U", _) if dwells && from_fanuc => one("F", &word.value),
            ("F", _) if dwells && to_fanuc => one("X", &word.value),
            ("R" | "CR", _) => one(
                if self.to == Dialect::Siemens {
                    "CR"
                } else {
                    "R"
                },
                &word.value,
            ),
            ("T", Some(number)) if self.lathe && from_fanuc => one(
                "T",
                &if number < 100.0 {
                    number
                } else {
                    (number / 100.0).floor()
                },
            ),
            ("T", Some(number)) if self.lathe && to_fanuc => {
                one("T", &format!("{number:02}{number:02}"))
            }
            ("D", Some(1.0)) if to_fanuc && self.lathe => Ok(Vec::new()),
            ("M", Some(17.0 | 97.0 | 98.0 | 99.0)) => refusal,
            ("X" | "Y" | "Z" | "B" | "C" | "I" | "J" | "K", Some(_))
                if from_fanuc && self.increments && !word.value.contains('.') =>
            {
                refusal
            }
            ("X" | "Y" | "Z" | "B" | "C" | "I" | "J" | "K" | "F" | "S" | "T" | "M" | "P", _) => {
                Ok(vec![word])
            }
            _ => refusal,
        }
    }

    fn g_code(&self, code: f64) -> Option<Option<f64>> {
        let system_a = |dialect: Dialect| dialect == Dialect::Fanuc && self.lathe;
        let from_a = system_a(self.from);
        let to_a = system_a(self.to);
        let from_fanuc = self.from == Dialect::Fanuc;
        let siemens = self.to == Dialect::Siemens;
        let unit = |inch: bool| match (siemens, inch) {
            (false, false) => 21.0,
            (false, true) => 20.0,
            (true, false) => 71.0,
            (true, true) => 700.0,
        };
        Some(Some(match code {
            _ if code == 4.0 || SHARED.contains(&code) => code,
            20.0 | 21.0 => unit(code == 20.0),
            71.0 | 700.0 | 710.0 if !from_fanuc => unit(code == 700.0),
            // Its feeds stay metric, which no Fanuc code says.
            70.0 if !from_fanuc && self.to != Dialect::Fanuc => code,
            98.0 | 99.0 if from_a => code - 4.0,
            94.0 | 95.0 if !from_a => code + if to_a { 4.0 } else { 0.0 },
            // System A is always absolute, and no other dialect has a canned cycle to cancel.
            90.0 if to_a => return Some(None),
            80.0 | 49.0 if from_fanuc => return Some(None),
            90.0 | 91.0 if !from_a && !to_a => code,
            _ => return None,
        }))
    }

    fn spell(&self, Word { address, value }: &Word) -> String {
        let literal = value.parse::<f64>().is_ok();
        match self.to {
            // Without a point, a control may read least increments.
            Dialect::Fanuc
                if literal && "XYZBCIJKR".contains(address.as_str()) && !value.contains('.') =>
            {
                format!("{address}{value}.")
            }
            Dialect::Fanuc => format!("{address}{value}"),
            _ if literal && address.len() == 1 => format!("{address}{value}"),
            _ => format!("{address}={value}"),
        }
    }
}
