//! `turnmill convert`.

use std::path::Path;

use anyhow::Result;
use turnmill::{Dialect, FileId};
use turnmill_sim::files::Files;
use turnmill_sim::translation::{difference, translate};

use crate::options::{Job, Setup};
use crate::session::{KEPT_BLOCKS, Session};
use crate::{Status, output};

pub fn run(job: &Job, to: Dialect, destination: Option<&Path>) -> Result<Status> {
    let mut session = Session::open(job, KEPT_BLOCKS)?;
    session.refuse_to_replace_input(destination)?;
    let bytes = session.files.bytes(FileId::MAIN)?;
    let from = session
        .options
        .dialect
        .or_else(|| Dialect::detect(&bytes))
        .unwrap_or(Dialect::Fanuc);
    let refusals = match translate(&bytes, from, to, session.runtime.machine()) {
        Ok(text) => {
            let mut translation = session_like(&session, &text, to)?;
            let Some(refusal) = difference(&mut session, &mut translation, to)? else {
                session.refuse_to_replace_input(destination)?;
                return output::write(destination, text.as_bytes()).map(|()| Status::Done);
            };
            vec![refusal]
        }
        Err(refusals) => refusals,
    };
    for refusal in refusals {
        refusal.print(&mut session.files);
    }
    Ok(Status::Faulty)
}

fn session_like(original: &Session, text: &str, dialect: Dialect) -> Result<Session> {
    let built_in = if original.runtime.machine().is_lathe() {
        "lathe"
    } else {
        "mill"
    };
    let setup = Setup {
        dialect: Some(dialect),
        control: original
            .setup
            .control
            .filter(|control| control.dialect() == dialect),
        machine: original.setup.machine.clone().or(Some(built_in.to_owned())),
        ..original.setup.clone()
    };
    let mut session = Session::new(Files::of_text("", text), &setup, KEPT_BLOCKS)?;
    session.typed = original.typed;
    Ok(session)
}
