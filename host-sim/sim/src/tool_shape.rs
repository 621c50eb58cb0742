//! The shapes that a machine file can give a tool.

use serde::Deserialize;

/// The insert shapes of ISO 1832, and the other kinds of tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ToolShape {
    #[serde(alias = "C")]
    C,
    #[serde(alias = "D")]
    D,
    #[serde(alias = "S")]
    S,
    #[serde(alias = "T")]
    T,
    #[serde(alias = "V")]
    V,
    #[serde(alias = "W")]
    W,
    #[serde(alias = "R")]
    R,
    Blade,
    Thread,
    Drill,
    EndMill,
    BallMill,
}
