//! `turnmill check`.

use anyhow::Result;
use turnmill::FileId;
pub use turnmill_sim::report::Report;
use turnmill_sim::sim::cutting::{Detail, Simulation};

use crate::options::Job;
use crate::session::{KEPT_BLOCKS, Session};
use crate::{Status, output, set_ups};

/// Of the findings, this many are shown as text; JSON has them all.
const MOST_SHOWN: usize = 50;

/// Prints the findings and the fault; the status is faulty for a fault only.
pub fn print_findings(simulation: &Simulation, session: &mut Session) -> Status {
    let mut shown: Vec<_> = simulation.findings.remarks.iter().collect();
    shown.sort_by_key(|finding| !finding.is_error());
    shown.truncate(MOST_SHOWN);
    shown.sort_by_key(|finding| finding.at_move);
    session
        .remarks
        .extend(shown.iter().map(|finding| finding.diagnostic()));
    session.report(simulation.fault.as_ref())
}

pub fn run(job: &Job, as_json: bool) -> Result<Status> {
    check(Session::open(job, KEPT_BLOCKS)?, as_json)
}

pub(super) fn check(mut session: Session, as_json: bool) -> Result<Status> {
    let mut simulation = set_ups::simulate(&mut session, Detail::Check)?;
    let calls = std::mem::take(&mut simulation.recording.tree).finish(&session.files);
    let report = Report::new(&simulation, &mut session, &calls);
    let text = if as_json {
        format!("{}\n", serde_json::to_string_pretty(&report)?)
    } else {
        report.text(session.files.name(FileId::MAIN))?
    };
    let status = print_findings(&simulation, &mut session);
    output::write(None, text.as_bytes())?;
    Ok(if report.collisions() > 0 {
        Status::Faulty
    } else {
        status
    })
}
