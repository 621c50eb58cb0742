//! `turnmill trace`.

use std::io::Write;

use anyhow::Result;
use serde_json::json;
use turnmill_sim::diagnostics::Diagnostic;
use turnmill_sim::sim::call_tree::CallTree;

use crate::Status;
use crate::options::Job;
use crate::output::Destination;
use crate::session::{KEPT_BLOCKS, Session};

pub fn run(job: &Job, as_json: bool) -> Result<Status> {
    let mut session = Session::open(job, KEPT_BLOCKS)?;
    let mut tree = CallTree::default();
    let fault = session.run(&mut tree)?;
    let root = tree.finish(&session.files);
    let mut out = Destination::open(None)?;
    if as_json {
        let fault = fault
            .as_ref()
            .map(|fault| Diagnostic::of_fault(fault).to_json(&mut session.files));
        writeln!(
            out,
            "{}",
            serde_json::to_string_pretty(&json!({ "version": 1, "main": root, "fault": fault }))?
        )?;
    } else {
        root.write_text(&mut out, 0)?;
    }
    out.commit()?;
    Ok(session.report(fault.as_ref()))
}
