//! `data/drawings.toml`, whose head describes it.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::condition::Condition;
use crate::protocol::{Drawing, Figure, Item};

static PARTS: LazyLock<HashMap<String, Part>> = LazyLock::new(|| {
    toml::from_str(include_str!("../data/drawings.toml")).expect("the drawings are valid")
});

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Part {
    items: Vec<Entry>,
    #[serde(default)]
    views: Vec<View>,
    /// The shapes that follow are cut away, as a pocket is.
    #[serde(default)]
    hollows: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct View {
    when: Condition,
    matrix: [f64; 6],
}

#[derive(Deserialize)]
struct Entry {
    #[serde(flatten)]
    figure: Figure,
    of: Option<String>,
    when: Option<Condition>,
    #[serde(default)]
    upright: bool,
}

/// `field_called` gives the name of a field that is shown, from its name or its word. A mark of no
/// such field is left out.
pub fn compose(
    parts: &[String],
    holds: impl Fn(&Condition) -> bool,
    field_called: impl Fn(&str) -> Option<String>,
) -> Option<Drawing> {
    let mut drawing = Drawing {
        matrix: [1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
        items: Vec::new(),
    };
    let mut is_hollow = false;
    for part in parts.iter().map(|name| &PARTS[name]) {
        if let Some(view) = part.views.iter().find(|view| holds(&view.when)) {
            drawing.matrix = view.matrix;
        }
        for entry in part
            .items
            .iter()
            .filter(|entry| entry.when.as_ref().is_none_or(&holds))
        {
            let names = entry.of.iter().flat_map(|names| names.split(' '));
            let fields: Vec<String> = names.filter_map(&field_called).collect();
            let figure = match &entry.figure {
                Figure::Part(path) if is_hollow => Figure::Chip(path.clone()),
                figure => figure.clone(),
            };
            if entry.of.is_none() || !fields.is_empty() {
                drawing.items.push(Item {
                    figure,
                    fields,
                    upright: entry.upright,
                });
            }
        }
        is_hollow |= part.hollows;
    }
    (!parts.is_empty()).then_some(drawing)
}
