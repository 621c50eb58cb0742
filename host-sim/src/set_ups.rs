//! Cuts a program's stock, after that of its earlier set-ups, which are files on disk.

use std::path::{Path, PathBuf};

use anyhow::Result;
use turnmill::FileId;
use turnmill_sim::bench::Bench;
use turnmill_sim::files::{Files, folder_of};
use turnmill_sim::set_ups::{self, Shop};
use turnmill_sim::sim::cutting::{Detail, Simulation};

use crate::options::Setup;
use crate::progress::Progress;
use crate::session::{KEPT_BLOCKS, Session};

pub fn simulate(session: &mut Session, detail: Detail) -> Result<Simulation> {
    carry_on(session)?;
    cut(session, detail)
}

fn cut(bench: &mut Bench, detail: Detail) -> Result<Simulation> {
    let progress = Progress::of("running the program");
    Simulation::run_watched(bench, detail, |cut, moves| {
        progress.count("cutting the stock", cut, moves)
    })
}

/// Gives a session its part, if it has one.
fn carry_on(session: &mut Session) -> Result<()> {
    let shop = Disk(Setup {
        part: None,
        stock: None,
        ..session.setup.clone()
    });
    match (session.setup.part.clone(), session.setup.stock) {
        (Some(regrip), _) => {
            let files = Files::open_main(Some(&in_any_case(Path::new(&regrip.file))));
            set_ups::take_up(session, files, &regrip, &shop)
        }
        (None, Some(_)) => Ok(()),
        (None, None) => set_ups::carry_on(session, &shop),
    }
}

struct Disk(Setup);

impl Shop for Disk {
    fn open(&self, name: &str, later: &mut Files) -> Result<Files> {
        let folder = folder_of(Path::new(later.name(FileId::MAIN)));
        Files::open_main(Some(&in_any_case(&folder.join(name))))
    }

    fn bench(&self, files: Files) -> Result<Bench> {
        Session::new(files, &self.0, KEPT_BLOCKS).map(Session::into_bench)
    }

    fn cut(&self, bench: &mut Bench) -> Result<Simulation> {
        cut(bench, Detail::Check)
    }
}

/// Controls write their comments in capitals.
fn in_any_case(path: &Path) -> PathBuf {
    let neighbours = folder_of(path).read_dir().into_iter().flatten().flatten();
    let mut alike = neighbours.filter(|entry| {
        path.file_name()
            .is_some_and(|name| name.eq_ignore_ascii_case(entry.file_name()))
    });
    alike
        .next()
        .filter(|_| !path.exists())
        .map_or(path.to_owned(), |entry| entry.path())
}
