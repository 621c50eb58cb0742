//! Translates one line: its comments, and a library call, an assignment to the bank or a plain
//! block.

use std::sync::LazyLock;

use regex::Regex;
use turnmill::{Cycle, Dialect, Machine};

use super::spell;
use super::words::{self, Blocks, Word};
use crate::comments::{self, Scanner};
use crate::sim::scene::declared_stock;

fn pattern(source: &str) -> Regex {
    Regex::new(&format!("(?i){source}")).expect("the pattern is valid")
}

static HEAD: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(/\d?\s*)?(N\s*\d+\s*)?"));
pub(super) static FRAMING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r#"^(%\S*|[O:]\d+|#(include|use)\s*["<].*(USERCYCLES|metch_cycles)\.c[">])$"#)
});
static CALL: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([a-z]+)\s*\((.*)\)$"));
static VALUE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^([-+]?)\s*(?:(\d+\.?\d*|\.\d+)|R(\d\d?)|#1(\d\d)|\$dPerm\[(\d\d?)\])$")
});
static STOCK: LazyLock<Regex> = LazyLock::new(|| pattern(r"^#?(WORKPIECE\b.*)$"));

pub(super) struct Translator {
    from: Dialect,
    to: Dialect,
    blocks: Blocks,
    scanner: Scanner,
    has_code: bool,
}

/// A number or a value of the bank, in the dialect `to`.
pub(super) fn value(text: &str, to: Dialect) -> Result<String, String> {
    let parts = VALUE.captures(text.trim()).ok_or_else(|| {
        format!(
            "`{}` is neither a number nor a value of the bank",
            text.trim()
        )
    })?;
    let slot = (3..=5).find_map(|group| parts.get(group)?.as_str().parse::<u32>().ok());
    let sign = parts[1].trim_start_matches('+');
    Ok(match (slot, to) {
        (None, _) => format!("{sign}{}", &parts[2]),
        (Some(slot), Dialect::Fanuc) => format!("{sign}#{}", 100 + slot),
        (Some(slot), Dialect::Siemens) => format!("{sign}R{slot}"),
        (Some(slot), _) => format!("{sign}$dPerm[{slot}]"),
    })
}

impl Translator {
    pub fn new(from: Dialect, to: Dialect, machine: &Machine, text: &[u8]) -> Self {
        Self {
            from,
            to,
            blocks: Blocks::new(from, to, machine),
            scanner: Scanner::new(from, text),
            has_code: false,
        }
    }

    pub fn framed(&self, body: &str) -> String {
        match self.to {
            _ if self.from == self.to => body.to_owned(),
            Dialect::Fanuc => format!("%\nO0001\n{body}%\n"),
            Dialect::Axioma => format!("#include \"USERCYCLES/USERCYCLES.c\"\n{body}"),
            _ => body.to_owned(),
        }
    }

    /// None for a line that the other dialect has no use for.
    pub fn line(&mut self, line: &str) -> Result<Option<String>, String> {
        if self.from == self.to {
            return Ok(Some(line.to_owned()));
        }
        let split = self.scanner.split(line);
        let code = split.code();
        let mut comments: Vec<String> = split.comments().map(str::to_owned).collect();
        let code = code.trim().trim_end_matches(';').trim_end();
        let framing = FRAMING.is_match(code);
        let code = if let Some(stock) = STOCK.captures(code) {
            let ours = declared_stock(code).map(|span| format!("WORKPIECE {}", &code[span]));
            comments.insert(0, ours.unwrap_or_else(|| stock[1].to_owned()));
            String::new()
        } else if framing && self.has_code && code != "%" {
            return Err("a second program starts here".to_owned());
        } else if framing || code.is_empty() {
            String::new()
        } else {
            self.has_code = true;
            let head = HEAD.find(code).map_or("", |head| head.as_str());
            format!(
                "{}{}",
                head.to_uppercase(),
                self.statement(&code[head.len()..])?
            )
        };
        let comment = comments.join(" ");
        let comment = if comment.is_empty() {
            comment
        } else {
            comments::written(&comment, self.to)
        };
        let line = format!("{code} {comment}").trim().to_owned();
        Ok((!framing || !line.is_empty()).then_some(line))
    }

    fn statement(&mut self, code: &str) -> Result<String, String> {
        if let Some(call) = CALL.captures(code) {
            let cycle = Cycle::named(call[1].as_bytes(), call[2].trim_start().starts_with('"'));
            let cycle = cycle.ok_or_else(|| format!("{} is no cycle of the library", &call[1]))?;
            let argument = |text: &str| match text.trim() {
                "" => Ok("0".to_owned()),
                axis if axis.starts_with('"') => Ok(axis.to_owned()),
                other => value(other, self.to),
            };
            return self.call(
                cycle,
                &call[2]
                    .split(',')
                    .filter(|_| !call[2].trim().is_empty())
                    .map(argument)
                    .collect::<Result<Vec<_>, _>>()?,
            );
        }
        if let Some((target, source)) = code
            .split_once('=')
            .filter(|(target, _)| VALUE.is_match(target.trim()))
        {
            return Ok(format!(
                "{}={}{}",
                value(target, self.to)?,
                value(source, self.to)?,
                if self.to == Dialect::Axioma { ";" } else { "" }
            ));
        }
        let words = words::parse(code, self.from, self.to)?;
        match &words[..] {
            [call, number, arguments @ ..] if call.is("G", 65.0) && number.address == "P" => {
                self.numbered_call(number, arguments)
            }
            _ => self.blocks.translate(words),
        }
    }

    fn numbered_call(&self, number: &Word, words: &[Word]) -> Result<String, String> {
        let cycle = number
            .value
            .parse()
            .ok()
            .and_then(Cycle::numbered)
            .ok_or("only the library's cycles can be called")?;
        let letters = Cycle::ADDRESSES
            .iter()
            .take(cycle.arguments.len())
            .map(|letter| char::from(*letter).to_string());
        if let Some(extra) = words
            .iter()
            .find(|word| !letters.clone().any(|letter| letter == word.address))
        {
            return Err(format!("{} has no argument {}", cycle.name, extra.address));
        }
        let given = |letter: String| {
            words
                .iter()
                .find(|word| word.address == letter)
                .map_or("0", |word| word.value.trim_end_matches('.'))
        };
        self.call(cycle, &letters.map(given).collect::<Vec<_>>())
    }

    fn call(&self, cycle: &Cycle, arguments: &[impl AsRef<str>]) -> Result<String, String> {
        if arguments.len() != cycle.arguments.len() {
            return Err(format!(
                "{} takes {} arguments, not {}",
                cycle.name,
                cycle.arguments.len(),
                arguments.len()
            ));
        }
        spell(cycle, arguments, self.to).ok_or_else(|| format!("{} has no P number", cycle.name))
    }
}
