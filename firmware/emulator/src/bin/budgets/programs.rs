//! What is measured.

use std::path::Path;

use anyhow::{Context, Result};
use turnmill::{Cycle, Dialect, Family, Kind, LIBRARY};
use turnmill_cli::inference::demonstration;
use turnmill_sim::translation::spell;

pub fn example(name: &str) -> Result<String> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../macros")
        .join(name);
    std::fs::read_to_string(path).context(name.to_owned())
}

pub fn cycles(families: &[Family]) -> impl Iterator<Item = &'static Cycle> {
    LIBRARY
        .iter()
        .filter(|cycle| families.contains(&cycle.family()))
}

/// A cycle's set-up alone, and with its example in this `plane`.
pub fn set_up_and_call(
    cycle: &Cycle,
    kind: Kind,
    plane: &str,
    dialect: Dialect,
) -> Option<[String; 2]> {
    let respell = |call: &str| {
        let (name, arguments) = call.strip_suffix(')')?.split_once('(')?;
        let arguments: Vec<_> = arguments.split(',').map(str::trim).collect();
        spell(
            LIBRARY.iter().find(|cycle| cycle.name == name)?,
            &arguments,
            dialect,
        )
    };
    let lines: Option<Vec<_>> = demonstration(cycle, kind)
        .iter()
        .map(|line| respell(line))
        .collect();
    let mut set_up = lines?.join("\n");
    if !cycle.needs_setup() {
        // It taps where the tool stands, which has to be on the chuck's axis.
        set_up += "\nG0 X0 Y0";
    }
    let call = respell(&format!(
        "{}({})",
        cycle.name,
        cycle.example.replacen('0', plane, 1)
    ))?;
    Some([set_up.clone(), format!("{set_up}\n{call}")])
}

/// Each turn has a sine, a cosine and a G1.
pub fn macro_loop(turns: u32) -> String {
    format!(
        "F500\n#1=0\nWHILE [#1 LT {turns}] DO1\nG1 X[50*COS[#1]] Y[50*SIN[#1]]\n#1=[#1+1]\nEND1\n"
    )
}

/// So many lines of this form, which go round a circle in steps of 37° under these `modes`.
pub fn round_a_circle(modes: &str, form: &str, count: u32) -> String {
    let spoke = |step: u32| (f64::from(step) * 37.0).to_radians().sin_cos();
    let mut program = format!("G10 L12 P1 R3.\nG0 X41.237 Y0 Z0 F500\n{modes}\n");
    for step in 0..count {
        let from = spoke(step);
        let to = spoke(step + 1);
        let coordinates =
            [to.1, to.0, -from.1, -from.0].map(|share| format!("{:.3}", 41.237 * share));
        program += &coordinates
            .iter()
            .fold(form.to_owned(), |line, value| line.replacen('#', value, 1));
        program.push('\n');
    }
    program + "G40 G0 X0 Y0\n"
}

/// Programs that do as much as they can between two blocks, each with the fault that it must end
/// with.
pub fn hard_cases() -> Vec<(&'static str, Kind, String, u64)> {
    let steps: String = (1..=24)
        .map(|step| format!("G1 X{}. ,R.3\nG1 W-2.\n", 20 + step))
        .collect();
    let contour = format!(
        "G10P10001R.2Q3\nT0101S500M3\nG0X50.Z2.\nG71U1.R.5\nG71P1Q2U.2F.2\nN1G0G42X20.W0\nG1Z0\n{steps}N2X50.\nG70P1Q2\nM30"
    );
    let lines = |line: &str, count: u32| {
        (0..count)
            .map(|n| line.replace('#', &n.to_string()) + "\n")
            .collect::<String>()
    };
    let name = "LONG".repeat(8);
    let filler = "G1X1.234Y5.678Z9.012F100(FILLER)\n".repeat(1000);
    let words: String = "ABCDEFHMQRSTUVWXYZ"
        .chars()
        .chain("IJK".chars().cycle().take(15))
        .map(|letter| format!("{letter}-1234.567"))
        .collect();
    vec![
        ("G71 on 48 blocks", Kind::Lathe, contour, 0),
        (
            "label search",
            Kind::Mill,
            format!("GOTO9\n{filler}N9M98P1\nM30\nO1\nM99"),
            0,
        ),
        (
            "40 functions in a line",
            Kind::Mill,
            format!("#1={}1", "ATAN[.7]+".repeat(40)),
            0,
        ),
        (
            "deepest expression",
            Kind::Mill,
            format!("#1={}1{}", "1EQ1+1*SIN[".repeat(3), "]".repeat(3)),
            0,
        ),
        (
            "too deep an expression",
            Kind::Mill,
            format!(
                "DEFINE AA AS 1\nR1={}AA{}",
                "SIN(".repeat(30),
                ")".repeat(30)
            ),
            113,
        ),
        (
            "longest C statement",
            Kind::Mill,
            format!("double a=1;\na={}a;", "a*a+".repeat(20)),
            0,
        ),
        (
            "longest Siemens block",
            Kind::Mill,
            format!(
                "DEF REAL {name}\nG0 X={}1",
                format!("{name}+").repeat(7) + &"R1*R2+".repeat(12)
            ),
            0,
        ),
        (
            "most keywords",
            Kind::Mill,
            format!("R1=0\n{}", "DIAMOF ".repeat(19) + &"STOPRE ".repeat(20)),
            113,
        ),
        (
            "longest call",
            Kind::Mill,
            format!("G65P1{words}({})\nM30\nO1\nM99", "A".repeat(180)),
            0,
        ),
        (
            "longest line",
            Kind::Mill,
            format!("G0X1.{}Y2.", "(A)".repeat(160)),
            0,
        ),
        (
            "unpaired brackets",
            Kind::Mill,
            format!("#1=0\n{}", "(()".repeat(160)),
            0,
        ),
        (
            "most definitions",
            Kind::Mill,
            format!("{}R1={}1", lines("DEFINE M_# AS 1", 30), "M_29+".repeat(60)),
            0,
        ),
        (
            "most variables",
            Kind::Mill,
            format!("{}V_0={}1", lines("DEF REAL V_#", 64), "V_0+".repeat(40)),
            0,
        ),
        (
            "largest number",
            Kind::Mill,
            "MSG(<<1EX99*1EX99*1EX99)".to_owned(),
            0,
        ),
        (
            "most functions by name",
            Kind::Mill,
            format!("double a;\na={}1;", "strlen(\"\")+".repeat(40)),
            0,
        ),
        ("endless loop", Kind::Mill, "N1GOTO1".to_owned(), 215),
    ]
}
