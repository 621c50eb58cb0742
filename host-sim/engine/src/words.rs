//! The editor's languages. To add one, copy `data/words/ru.toml` and name it in [`LANGUAGES`].

use std::collections::HashMap;
use std::fmt::Display;
use std::sync::OnceLock;

use anyhow::{Error, anyhow};
use toml::{Table, Value};

use crate::protocol::{Named, Texts};

const LANGUAGES: [(&str, &str); 2] = [
    ("en", include_str!("../data/words/en.toml")),
    ("ru", include_str!("../data/words/ru.toml")),
];

/// Each text or list of texts, by its path.
pub struct Words(HashMap<String, Vec<String>>);

impl Words {
    /// English, where the language is unknown or lacks a word.
    pub fn of(language: &str) -> &'static Self {
        static READ: [OnceLock<Words>; LANGUAGES.len()] = [const { OnceLock::new() }; _];
        let index = LANGUAGES
            .iter()
            .position(|known| known.0 == language)
            .unwrap_or(0);
        READ[index].get_or_init(|| {
            let mut words = Self::read(LANGUAGES[0].1);
            words.0.extend(Self::read(LANGUAGES[index].1).0);
            words
        })
    }

    pub fn languages() -> Vec<Named> {
        let named = |(code, _): (&str, &str)| Named::new(code, Self::of(code).text("language"));
        LANGUAGES.map(named).into()
    }

    fn read(file: &str) -> Self {
        let mut words = Self(HashMap::new());
        words.take("", &file.parse().expect("the words are valid"));
        words
    }

    /// A key with spaces gives several keys one text.
    fn take(&mut self, prefix: &str, table: &Table) {
        for (keys, value) in table {
            for path in keys.split(' ').map(|key| format!("{prefix}{key}")) {
                let texts = match value {
                    Value::Table(inner) => {
                        self.take(&format!("{path}."), inner);
                        continue;
                    }
                    Value::Array(list) => list.iter().collect(),
                    text => vec![text],
                };
                self.0.insert(
                    path,
                    texts
                        .into_iter()
                        .filter_map(Value::as_str)
                        .map(str::to_owned)
                        .collect(),
                );
            }
        }
    }

    pub fn list(&self, path: &str) -> Option<&[String]> {
        self.0.get(path).map(Vec::as_slice)
    }

    pub fn find(&self, path: &str) -> Option<&str> {
        self.list(path)?.first().map(String::as_str)
    }

    pub fn text(&self, path: &str) -> String {
        self.find(path).unwrap_or(path).to_owned()
    }

    pub fn filled(&self, path: &str, values: &[(&str, &dyn Display)]) -> String {
        let fill = |text: String, (name, value): &(&str, &dyn Display)| {
            text.replace(&format!("{{{name}}}"), &value.to_string())
        };
        values.iter().fold(self.text(path), fill)
    }

    pub fn problem(&self, name: &str) -> Error {
        anyhow!(self.text(&format!("problems.{name}")))
    }

    pub fn section(&self, name: &str) -> Texts {
        let own = |path: &String| {
            Some((
                path.strip_prefix(name)?.strip_prefix('.')?.to_owned(),
                self.text(path),
            ))
        };
        self.0.keys().filter_map(own).collect()
    }
}

#[cfg(test)]
mod tests {
    use turnmill::{Cause, LIBRARY, Warning};

    use super::*;

    #[test]
    fn every_language_has_every_word_with_its_values() {
        let english = Words::read(LANGUAGES[0].1);
        let places = |text: &str| {
            let mut names: Vec<_> = text
                .split('{')
                .skip(1)
                .map(|rest| rest.split('}').next().unwrap().to_owned())
                .collect();
            names.sort();
            names
        };
        for (code, file) in &LANGUAGES[1..] {
            let words = Words::read(file);
            for (path, texts) in &english.0 {
                let own = words
                    .list(path)
                    .unwrap_or_else(|| panic!("{code} lacks {path}"));
                assert_eq!(
                    (own.len(), places(&own[0])),
                    (texts.len(), places(&texts[0])),
                    "{code} {path}"
                );
            }
            let errors = Cause::ALL
                .iter()
                .map(|cause| format!("messages.E{}", cause.code()));
            let warnings = Warning::ALL
                .iter()
                .map(|it| format!("messages.W{}", it.code()));
            let summaries = LIBRARY.iter().map(|cycle| format!("about.{}", cycle.name));
            for path in errors.chain(warnings).chain(summaries) {
                assert!(words.find(&path).is_some(), "{code} lacks {path}");
            }
        }
    }
}
