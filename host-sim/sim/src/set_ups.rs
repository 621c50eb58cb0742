//! Finds the part that a program goes on with: a saved one, or what an earlier program leaves.

use anyhow::{Context, Result, bail, ensure};
use turnmill::FileId;

use crate::bench::Bench;
use crate::files::{Files, decode};
use crate::part_file::{Part, Regrip};
use crate::sim::cutting::{Detail, Simulation};
use crate::sim::scene::Scene;

const MOST_SET_UPS: usize = 12;

/// Where the earlier set-ups are kept and run.
pub trait Shop {
    /// The file that the program `later` names.
    fn open(&self, name: &str, later: &mut Files) -> Result<Files>;

    /// The same machine, with another program.
    fn bench(&self, files: Files) -> Result<Bench>;

    fn cut(&self, bench: &mut Bench) -> Result<Simulation> {
        Simulation::run(bench, Detail::Check)
    }
}

/// Gives a bench the part that its program declares, if it does.
pub fn carry_on(bench: &mut Bench, shop: &dyn Shop) -> Result<()> {
    match Scene::declared_part(&mut bench.files)? {
        Some(regrip) => {
            let files = shop.open(&regrip.file, &mut bench.files);
            take_up(bench, files, &regrip, shop)
        }
        None => Ok(()),
    }
}

/// Gives a bench the part that is saved in `files`, or that their program makes.
pub fn take_up(
    bench: &mut Bench,
    files: Result<Files>,
    regrip: &Regrip,
    shop: &dyn Shop,
) -> Result<()> {
    let part = files.and_then(|files| part_of(files, shop, 1));
    bench.carry_on(
        part.with_context(|| format!("the part {}", regrip.file))?,
        regrip,
    );
    Ok(())
}

/// So many `later` set-ups go on with it.
fn part_of(mut files: Files, shop: &dyn Shop, later: usize) -> Result<Part> {
    ensure!(
        later < MOST_SET_UPS,
        "a part has at most {MOST_SET_UPS} set-ups; do they name each other?"
    );
    let bytes = files.bytes(FileId::MAIN)?;
    let text = decode(&bytes);
    if Part::is_in(&text) {
        return Part::parse(&text);
    }
    let mut bench = shop.bench(files)?;
    if let Some(regrip) = Scene::declared_part(&mut bench.files)? {
        let earlier = shop.open(&regrip.file, &mut bench.files)?;
        bench.carry_on(part_of(earlier, shop, later + 1)?, &regrip);
    }
    let simulation = shop.cut(&mut bench)?;
    let name = bench.files.name(FileId::MAIN);
    if let Some(fault) = &simulation.fault {
        bail!("{name} stops at line {}: {fault}", fault.place.line);
    }
    ensure!(!simulation.inferred, "{name} does not declare its stock");
    simulation.part().context("it has no stock")
}
