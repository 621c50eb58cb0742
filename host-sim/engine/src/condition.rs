//! The conditions of `forms.toml` and `drawings.toml`.

use serde::Deserialize;

#[derive(Debug)]
struct Test {
    name: String,
    values: Vec<f64>,
    is_negated: bool,
}

/// Alternatives, each of tests that must all hold.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Condition(Vec<Vec<Test>>);

impl TryFrom<String> for Condition {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let test = |word: &str| {
            let (name, values) = word.split_once('=')?;
            Some(Test {
                name: name.trim_end_matches('!').to_owned(),
                values: values
                    .split('|')
                    .map(|value| value.parse().ok())
                    .collect::<Option<_>>()?,
                is_negated: name.ends_with('!'),
            })
        };
        let alternatives: Option<_> = text
            .split(" or ")
            .map(|tests| tests.split(' ').map(test).collect())
            .collect();
        alternatives
            .map(Self)
            .ok_or(format!("`{text}` is no condition"))
    }
}

impl Condition {
    /// A test of a value that is not known counts as `unknown`.
    pub fn holds(&self, value_of: impl Fn(&str) -> Option<f64>, unknown: bool) -> bool {
        let passes = |test: &Test| {
            value_of(&test.name).map_or(unknown, |value| {
                test.values.contains(&value) != test.is_negated
            })
        };
        self.0.iter().any(|tests| tests.iter().all(passes))
    }
}
