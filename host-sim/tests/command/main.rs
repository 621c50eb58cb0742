//! The `turnmill` command, as its users run it.

mod check;
mod controls;
mod convert;
mod crashes;
mod drawings;
mod drives;
mod edit;
mod equipment;
mod examples;
mod files;
mod imports;
mod keeping;
mod manual;
mod planted;
mod probing;
mod reference;
mod released;
mod run;
mod set_ups;
mod sinumerik;
mod support;
mod trace;
