//! `turnmill run`.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use turnmill::Fault;
use turnmill::post::Format;
pub use turnmill_sim::poster::Poster;

use crate::Status;
use crate::options::Job;
use crate::output::Destination;
use crate::session::{STREAMED_BLOCKS, Session};

pub fn run(job: &Job, format: Format, output: Option<&Path>) -> Result<Status> {
    let mut session = Session::open(job, STREAMED_BLOCKS)?;
    session.refuse_to_replace_input(output)?;
    let _turn = session.hold_state()?;
    session.options.abilities = format.abilities();
    let mut poster = Poster::new(
        format,
        session.runtime.machine(),
        Destination::open(output)?,
    );
    let fault = session.run(&mut poster)?;
    conclude(&mut session, poster.writer, output, fault.as_ref())
}

/// Keeps the output of a good run, saves the state, and reports.
pub(super) fn conclude(
    session: &mut Session,
    mut writer: Destination,
    output: Option<&Path>,
    fault: Option<&Fault>,
) -> Result<Status> {
    if fault.is_none() {
        session.refuse_to_replace_input(output)?;
        writer.commit()?
    } else {
        writer.flush()?
    }
    // As on a control, what was written before a fault stays written.
    session.save_state()?;
    Ok(session.report(fault))
}
