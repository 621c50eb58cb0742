//! The tree of calls in a run, with what each frame was given, wrote and sent.

use std::io::{self, Write};

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value as Json};
use turnmill::{Block, Event, FileId, FrameKind, Key, Name, Value};

use crate::bench::Listener;
use crate::files::{Files, decode};

/// Further frames are counted but not kept.
const MOST_FRAMES: usize = 100_000;

#[derive(Debug, Default, Serialize)]
pub struct Frame {
    pub name: String,
    pub kind: &'static str,
    pub level: u8,
    #[serde(skip)]
    file_id: FileId,
    /// Where it was called from.
    pub file: String,
    pub line: u32,
    pub arguments: Map<String, Json>,
    /// The last value that this frame gave to each.
    pub locals: Map<String, Json>,
    /// The same for the bank, the common variables and offsets.
    pub writes: Map<String, Json>,
    /// The index of its first block, and how many it and its calls sent.
    pub first_block: usize,
    pub blocks: usize,
    pub own_blocks: usize,
    pub calls: Vec<Frame>,
    #[serde(skip_serializing_if = "is_zero")]
    pub calls_left_out: usize,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

fn json(value: Value<'_>) -> Json {
    match value {
        Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
            (number as i64).into()
        }
        Value::Number(number) => number.into(),
        Value::Text(text) => decode(text).into(),
        _ => Json::Null,
    }
}

fn brief(value: &Json) -> String {
    match value.as_f64() {
        Some(number) if number.abs() < 1e9 => ((number * 1e6).round() / 1e6 + 0.0).to_string(),
        _ if value.is_null() => "vacant".to_owned(),
        _ => value.to_string(),
    }
}

pub fn shown(value: Value<'_>) -> String {
    brief(&json(value))
}

#[derive(Default)]
pub struct CallTree {
    main: Frame,
    open: Vec<Frame>,
    blocks: usize,
    frames: usize,
}

impl CallTree {
    fn top(&mut self) -> &mut Frame {
        self.open.last_mut().unwrap_or(&mut self.main)
    }

    fn close(&mut self) {
        let Some(mut frame) = self.open.pop() else {
            return;
        };
        frame.blocks = self.blocks - frame.first_block;
        self.frames += 1;
        if self.frames <= MOST_FRAMES || !frame.calls.is_empty() {
            self.top().calls.push(frame)
        } else {
            self.top().calls_left_out += 1
        }
    }

    /// The main program's frame. Frames that a fault left open end with it.
    pub fn finish(mut self, files: &Files) -> Frame {
        while !self.open.is_empty() {
            self.close();
        }
        let mut main = Frame {
            name: files.name(FileId::MAIN).to_owned(),
            kind: "main",
            blocks: self.blocks,
            ..self.main
        };
        main.name_files(files);
        main
    }
}

impl Listener for CallTree {
    fn block(&mut self, _: &Block) -> Result<()> {
        self.blocks += 1;
        self.top().own_blocks += 1;
        Ok(())
    }

    fn event(&mut self, event: &Event<'_>) {
        match *event {
            Event::Enter {
                kind,
                name,
                level,
                from,
            } => {
                let kind = match kind {
                    FrameKind::Cycle => "cycle",
                    FrameKind::Pattern => "pattern",
                    FrameKind::Body => "body",
                    _ => "program",
                };
                self.open.push(Frame {
                    name: name.to_string(),
                    kind,
                    level,
                    file_id: from.file,
                    line: from.line,
                    first_block: self.blocks,
                    ..Frame::default()
                });
            }
            Event::Leave => self.close(),
            Event::Argument(name, value) => {
                _ = self.top().arguments.insert(name.to_string(), json(value))
            }
            Event::Write(Name::Stored(key), value) => {
                _ = self.top().writes.insert(Key::to_string(&key), json(value))
            }
            Event::Write(name, value) => {
                _ = self.top().locals.insert(name.to_string(), json(value))
            }
            _ => {}
        }
    }
}

impl Frame {
    fn name_files(&mut self, files: &Files) {
        files.name(self.file_id).clone_into(&mut self.file);
        self.calls
            .iter_mut()
            .for_each(|call| call.name_files(files));
    }

    pub fn write_text(&self, out: &mut impl Write, depth: usize) -> io::Result<()> {
        let list = |values: &Map<String, Json>| {
            values
                .iter()
                .map(|(name, value)| format!("{name}={}", brief(value)))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let indent = "  ".repeat(depth);
        let arguments = if self.arguments.is_empty() {
            String::new()
        } else {
            format!("({})", list(&self.arguments))
        };
        let place = if matches!(self.kind, "program" | "cycle") {
            format!(", line {}", self.line)
        } else {
            String::new()
        };
        writeln!(
            out,
            "{indent}{}{arguments}  [level {}{place}, {} blocks]",
            self.name, self.level, self.blocks
        )?;
        for (title, values) in [("locals", &self.locals), ("writes", &self.writes)]
            .into_iter()
            .filter(|(_, values)| !values.is_empty())
        {
            writeln!(out, "{indent}  {title}: {}", list(values))?;
        }
        self.calls
            .iter()
            .try_for_each(|call| call.write_text(out, depth + 1))?;
        if self.calls_left_out > 0 {
            writeln!(out, "{indent}  … and {} more calls", self.calls_left_out)?;
        }
        Ok(())
    }
}
