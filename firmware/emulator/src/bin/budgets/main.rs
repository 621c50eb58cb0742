//! Measures flash, RAM and instructions on the emulated Cortex-M4F, and fails when one passes its
//! budget.

mod bench;
mod programs;

use anyhow::{Context, Result, ensure};
use bench::Bench;
use object::{Object, ObjectSection, ObjectSegment, ObjectSymbol};
use programs::{cycles, example, hard_cases, macro_loop, round_a_circle, set_up_and_call};
use turnmill::{Dialect, Family, Kind};
use turnmill_emulator::build_image;

const KIB: u64 = 1024;

/// What a figure should be, and the most that it may be. They differ where the goal is not met, or
/// only just: compilers differ by a few per cent.
#[derive(Clone, Copy)]
struct Budget(u64, u64);

impl Budget {
    const fn met(goal: u64) -> Self {
        Self(goal, goal)
    }
}

/// All but the store's sectors.
const F411_ROOM: Budget = Budget::met(400 * KIB);

/// The modes, and what a CAM system writes, with a `#` for each coordinate.
const PLAIN_LINES: [(&str, &str, Budget); 6] = [
    ("", "G1 X# Y#", Budget(7_000, 7_300)),
    ("", "G90 G1 X# Y#", Budget::met(8_000)),
    ("", "G3 X# Y# I# J#", Budget::met(20_000)),
    ("", "G3 X# Y# R41.237", Budget::met(20_000)),
    ("G41 D1", "G1 X# Y#", Budget::met(20_000)),
    ("G42 D1", "G1 X# Y#", Budget::met(20_000)),
];

/// A file of `firmware/kinds`, and what such a build is tried on.
struct OneKind {
    name: &'static str,
    kind: Kind,
    dialect: Dialect,
    families: [Family; 2],
    examples: &'static [&'static str],
    most_flash: u64,
}

const KINDS: [OneKind; 2] = [
    OneKind {
        name: "fanuc-lathe",
        kind: Kind::Lathe,
        dialect: Dialect::Fanuc,
        families: [Family::Hole, Family::Turning],
        examples: &["shaft.nc", "stud.nc"],
        most_flash: 348 * KIB,
    },
    OneKind {
        name: "siemens-mill",
        kind: Kind::Mill,
        dialect: Dialect::Siemens,
        families: [Family::Hole, Family::Milling],
        examples: &["ellipse.mpf", "index-table.mpf"],
        most_flash: 336 * KIB,
    },
];

/// The rows that are over their budget.
#[derive(Default)]
struct Table(Vec<String>);

impl Table {
    fn row(&mut self, what: &str, measured: u64, Budget(goal, ceiling): Budget) {
        let verdict = if measured > goal { ", **not met**" } else { "" };
        println!("| {what} | {measured} | {goal}{verdict} | {ceiling} |");
        if measured > ceiling {
            self.0.push(what.to_owned());
        }
    }

    fn ram(&mut self, whose: &str, bench: &Bench, budget: Budget) {
        let [state, future, stack] = bench.ram;
        let what = format!("RAM of {whose}: {state} state, {future} future, {stack} peak stack");
        self.row(&what, state + future + stack, budget);
    }
}

struct Size {
    flash: u64,
    statics: u64,
}

fn size(arguments: &[&str]) -> Result<Size> {
    let bytes = std::fs::read(build_image(arguments)?)?;
    let image = object::File::parse(&*bytes)?;
    let allocates = |name: &str| name.contains("__rust_alloc");
    ensure!(
        !image
            .symbols()
            .any(|symbol| symbol.name().is_ok_and(allocates)),
        "an allocator is linked"
    );
    let statics = [".data", ".bss", ".uninit"].map(|name| image.section_by_name(name));
    Ok(Size {
        flash: image.segments().map(|segment| segment.file_range().1).sum(),
        statics: statics.iter().flatten().map(ObjectSection::size).sum(),
    })
}

fn speed(bench: &mut Bench, table: &mut Table) -> Result<()> {
    let part = bench.run("flange.mpf", Kind::Lathe, &example("flange.mpf")?, 0)?;
    let what = format!(
        "Instructions a block, over the {} blocks of `flange.mpf`",
        part["blocks"]
    );
    table.row(
        &what,
        part["instructions"] / part["blocks"],
        Budget::met(6_000),
    );
    for (modes, form, budget) in PLAIN_LINES {
        let [few, many] = [2, 202].map(|lines| round_a_circle(modes, form, lines));
        let under = modes
            .get(..3)
            .map_or(String::new(), |code| format!(" under {code}"));
        let what = format!("the same, of lines `{}`{under}", form.replace('#', "…"));
        table.row(
            &what,
            bench.per_block(form, Kind::Mill, [&few, &many])?,
            budget,
        );
    }
    let per_turn = bench.per_block("macro loop", Kind::Mill, [&macro_loop(2), &macro_loop(362)])?;
    table.row("the same, of the macro loop", per_turn, Budget::met(20_000));
    Ok(())
}

/// Gives the rows of the cycles' table.
fn cycle_speeds(bench: &mut Bench) -> Result<Vec<String>> {
    let mut rows = Vec::new();
    for cycle in cycles(&[Family::Hole, Family::Milling, Family::Turning]) {
        let mut per_block = |plane: &str| -> Result<String> {
            let [alone, with] =
                set_up_and_call(cycle, Kind::Lathe, plane, Dialect::Siemens).context(cycle.name)?;
            Ok(bench
                .per_block(cycle.name, Kind::Lathe, [&alone, &with])?
                .to_string())
        };
        let on_face = if cycle.follows_pattern() {
            per_block("3")?
        } else {
            String::new()
        };
        rows.push(format!(
            "| {} | {} | {on_face} |",
            cycle.name,
            per_block("0")?
        ));
    }
    Ok(rows)
}

fn worst_cases(bench: &mut Bench, table: &mut Table) -> Result<()> {
    for name in [
        "plate.nc",
        "bracket.nc",
        "bolt-circle.nc",
        "ellipse.mpf",
        "sprocket.axioma",
        "three-levels.nc",
        "locate-and-mill.nc",
        "index-table.mpf",
    ] {
        bench.run(name, Kind::Mill, &example(name)?, 0)?;
    }
    bench.run("shaft.nc", Kind::Lathe, &example("shaft.nc")?, 0)?;
    for (name, kind, program, fault) in hard_cases() {
        bench.run(name, kind, &program, fault)?;
    }
    let (longest, name) = &bench.longest;
    table.row(
        &format!("Most instructions between two returns ({name})"),
        *longest,
        Budget::met(168_000),
    );
    table.ram("the whole runtime", bench, Budget::met(63 * KIB));
    Ok(())
}

fn whole_images(table: &mut Table) -> Result<()> {
    let whole = size(&["f405"])?;
    table.row(
        "Statics of the whole board",
        whole.statics,
        Budget::met(42 * KIB),
    );
    table.row(
        "Flash of the whole f405 image",
        whole.flash,
        Budget::met(456 * KIB),
    );
    table.row(
        "Flash of the whole f411 image",
        size(&["f411"])?.flash,
        F411_ROOM,
    );
    let added = size(&["f405", "drive"])?.flash - whole.flash;
    table.row(
        "Flash that the drive adds to the f405 image",
        added,
        Budget::met(40 * KIB),
    );
    for kind in ["lathe", "mill"] {
        let what = format!("Flash of the f411's drive for a {kind}");
        table.row(&what, size(&["f411", "drive", kind])?.flash, F411_ROOM);
    }
    Ok(())
}

fn one_kind(build: &OneKind, table: &mut Table) -> Result<()> {
    let (name, kind) = (build.name, build.kind);
    let mut bench = Bench::boot(name)?;
    for file in build.examples {
        bench.run(file, kind, &example(file)?, 0)?;
    }
    for cycle in cycles(&build.families).filter(|cycle| kind == Kind::Lathe || !cycle.needs_lathe())
    {
        if let Some([_, call]) = set_up_and_call(cycle, kind, "0", build.dialect) {
            bench.run(cycle.name, kind, &call, 0)?;
        }
    }
    table.ram(
        &format!("the runtime for a `{name}`"),
        &bench,
        Budget::met(32 * KIB),
    );
    let board = size(&["f411", "board", name])?;
    table.row(
        "Statics of that board",
        board.statics,
        Budget::met(20 * KIB),
    );
    table.row(
        "Flash of that board",
        board.flash,
        Budget(224 * KIB, build.most_flash),
    );
    Ok(())
}

fn main() -> Result<()> {
    let (mut bench, mut table) = (Bench::boot("full")?, Table::default());
    println!("| On the Cortex-M4F | Measured | Goal | Fails above |\n|---|---:|---:|---:|");
    speed(&mut bench, &mut table)?;
    let cycle_rows = cycle_speeds(&mut bench)?;
    worst_cases(&mut bench, &mut table)?;
    drop(bench);
    whole_images(&mut table)?;
    for build in &KINDS {
        one_kind(build, &mut table)?;
    }
    println!("\n| Instructions a block | Its example | In plane XC |\n|---|---:|---:|");
    println!("{}", cycle_rows.join("\n"));
    ensure!(table.0.is_empty(), "over budget: {}", table.0.join("; "));
    Ok(())
}
