//! `turnmill check --keep-going`.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::Result;
use serde_json::{Value, json};
use turnmill::{Cause, Fault, FileId, Setting};
use turnmill_sim::bench::Discard;
use turnmill_sim::controls;
use turnmill_sim::diagnostics::Diagnostic;
use turnmill_sim::files::{Files, decode};

use crate::options::Job;
use crate::session::{KEPT_BLOCKS, STREAMED_BLOCKS, Session};
use crate::{Status, output};

/// The refusals of one cause.
struct Group {
    cause: Cause,
    faults: Vec<Fault>,
}

impl Group {
    /// What to set, for the lines that have a hint.
    fn hints(&self) -> Vec<String> {
        let mut settings: Vec<_> = self
            .faults
            .iter()
            .filter_map(|fault| fault.setting)
            .collect();
        settings.sort_unstable();
        settings.dedup();
        settings
            .into_iter()
            .filter_map(Setting::numbered)
            .map(controls::explain)
            .collect()
    }

    fn write(&self, text: &mut String, files: &mut Files) -> std::fmt::Result {
        writeln!(
            text,
            "E{} {} ({})",
            self.cause.code(),
            self.cause,
            lines(self.faults.len())
        )?;
        for fault in &self.faults {
            let (line, _) = files.line_at(fault.place);
            let subject = match decode(&fault.subject) {
                subject if subject.is_empty() => String::new(),
                subject => format!("{subject} in "),
            };
            let name = files.name(fault.place.file);
            writeln!(
                text,
                "  {name}:{}: {subject}{}",
                fault.place.line,
                line.trim()
            )?;
        }
        self.hints()
            .iter()
            .try_for_each(|hint| writeln!(text, "  {hint}"))?;
        writeln!(text)
    }

    fn to_json(&self, files: &mut Files) -> Value {
        let lines = self
            .faults
            .iter()
            .map(|fault| Diagnostic::of_fault(fault).to_json(files));
        json!({
            "code": format!("E{}", self.cause.code()),
            "cause": self.cause.to_string(),
            "lines": lines.collect::<Vec<_>>(),
        })
    }
}

fn lines(count: usize) -> String {
    format!("{count} line{}", if count == 1 { "" } else { "s" })
}

fn by_cause(faults: Vec<Fault>) -> Vec<Group> {
    let mut groups = BTreeMap::new();
    for fault in faults {
        let cause = fault.cause;
        let group = groups.entry(cause.code()).or_insert(Group {
            cause,
            faults: Vec::new(),
        });
        group.faults.push(fault);
    }
    for group in groups.values_mut() {
        group
            .faults
            .sort_by_key(|fault| (fault.place.file.0, fault.place.line));
    }
    groups.into_values().collect()
}

/// A program without a refusal gets the usual check.
pub fn run(job: &Job, as_json: bool) -> Result<Status> {
    let mut session = Session::open(job, STREAMED_BLOCKS)?;
    let (memory, start) = (session.runtime.memory.clone(), session.runtime.position());
    session.options.keep_going = true;
    let last = session.run(&mut Discard)?;
    let mut faults = std::mem::take(&mut session.refusals);
    if faults.is_empty() && last.is_none() {
        session.runtime.memory = memory;
        session.runtime.set_position(start);
        session.runtime.reset();
        session.remarks.clear();
        session.options.keep_going = false;
        session.options.block_cap = job.setup.max_blocks.unwrap_or(KEPT_BLOCKS);
        return super::check::check(session, as_json);
    }
    let stopped_at = last.as_ref().map(|fault| fault.place.line);
    faults.extend(last.filter(|last| faults.iter().all(|fault| fault.place != last.place)));
    let count = faults.len();
    let groups = by_cause(faults);
    let files = &mut session.files;
    let mut text = String::new();
    if as_json {
        let groups: Vec<_> = groups.iter().map(|group| group.to_json(files)).collect();
        let report =
            json!({ "version": 1, "refusals": groups, "reached_end": stopped_at.is_none() });
        writeln!(text, "{}", serde_json::to_string_pretty(&report)?)?;
    } else {
        groups
            .iter()
            .try_for_each(|group| group.write(&mut text, files))?;
        let stop = stopped_at.map(|line| format!("; nothing after line {line} could be tried"));
        writeln!(
            text,
            "{}: {} refused{}",
            files.name(FileId::MAIN),
            lines(count),
            stop.unwrap_or_default()
        )?;
    }
    session.report(None);
    output::write(None, text.as_bytes())?;
    Ok(Status::Faulty)
}
