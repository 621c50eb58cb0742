//! The runtime through its public API. Expected values come from geometry, from manuals or from a
//! peer.

mod compensation;
mod contours;
mod embedding;
mod holes;
mod hostile;
mod input;
mod iso;
mod languages;
mod long_lines;
mod milling;
mod peer;
mod posts;
mod refusals;
mod setup;
mod support;
mod sweep;
mod transactions;
mod turning;
