//! The form editor's engine. The page holds a program's text and knows nothing of cycles: it sends
//! the text with a question, and draws the answer. The command calls [`Engine::answer`] for it, and
//! so does the offline page, through WebAssembly.
//!
//! The engine keeps no state. An edit gives a new text, in which only the edited values differ.

mod adding;
mod blank;
mod call;
mod condition;
mod drawing;
mod editing;
mod help;
mod machine_pages;
mod measures;
mod number;
mod operation;
mod outline;
mod program;
mod protocol;
mod remarks;
mod rules;
mod saved;
mod sheet;
mod threads;
mod tools;
mod words;
mod workshop;

use std::path::PathBuf;

use anyhow::Result;
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json, to_value};

use protocol::{Ask, Opened, Question, Request, Vocabulary};
use saved::Saved;
use words::Words;
use workshop::Workshop;

#[derive(Clone, Debug, Default)]
pub struct Engine {
    folders: Vec<PathBuf>,
}

impl Engine {
    /// Called programs and earlier set-ups are read from these folders, and from nowhere else.
    pub fn reading(folders: Vec<PathBuf>) -> Self {
        Self { folders }
    }

    /// From a request in JSON to `{"answer": …}` or `{"error": "…"}`.
    pub fn answer(&self, request: &[u8]) -> String {
        match self.serve(request) {
            Ok(answer) => json!({ "answer": answer }),
            Err(error) => json!({ "error": format!("{error:#}") }),
        }
        .to_string()
    }

    fn serve(&self, request: &[u8]) -> Result<Value> {
        let Request { language, ask } = serde_json::from_slice(request)?;
        let words = Words::of(&language);
        Ok(match ask {
            Ask::Vocabulary => to_value(Vocabulary {
                languages: Words::languages(),
                page: words.section("page"),
                pages: machine_pages::titles(words),
                tools: tools::catalogue(words),
                threads: threads::usual(),
            })?,
            Ask::Template { kind } => to_value(Opened::new(adding::template(kind)?, kind))?,
            Ask::Decode { bytes } => {
                let text = Saved::read(&STANDARD.decode(bytes)?)?.text();
                let kind = workshop::likely_kind(&text)?;
                to_value(Opened::new(text, kind))?
            }
            Ask::Encode { original, text } => {
                let bytes = Saved::read(&STANDARD.decode(original)?)?.rewritten(&text, words)?;
                to_value(STANDARD.encode(bytes))?
            }
            Ask::About { project, question } => {
                let shop = Workshop::new(&project, &self.folders, words)?;
                match question {
                    Question::Outline { open, focused } => {
                        to_value(outline::of(&shop, open, focused.as_deref())?)?
                    }
                    Question::Edit { edit } => to_value(editing::apply(&shop, &edit)?)?,
                    Question::Check => to_value(remarks::refusals(&shop)?)?,
                    Question::Simulate { milling } => to_value(remarks::simulate(&shop, milling)?)?,
                    Question::Translate { dialect } => {
                        to_value(remarks::translate(&shop, &dialect)?)?
                    }
                    Question::Post { format } => to_value(remarks::post(&shop, &format)?)?,
                    Question::Explain { line } => to_value(help::explain(&shop, line))?,
                    Question::SecondSetUp => to_value(adding::second_set_up(&shop)?)?,
                }
            }
        })
    }
}
