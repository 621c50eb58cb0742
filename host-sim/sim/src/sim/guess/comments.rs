//! What shops and CAM posts write about tools and stock in a program's comments.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;
use turnmill::Dialect;

use crate::catalogue::Shape;
use crate::comments::Scanner;

const INCH: f64 = 25.4;
/// A larger size beside a tool is the part's.
const WIDEST: f64 = 250.0;
/// Comments so many lines from a tool change are about that tool.
const NEAR: u32 = 4;
/// A decimal or a fraction, and its unit.
const SIZE: &str = r#"(\d+/\d+|\d+\.?\d*|\.\d+) ?("|IN\b|INCH|MM)?"#;

/// A kind of tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Insert,
    Blade,
    Thread,
    Drill,
    Tap,
    Mill,
    Ball,
}

/// English and Russian, the latter also in Latin letters. The first that matches holds.
const SORTS: [(Sort, &str); 7] = [
    (Sort::Tap, r"\bTAP\b|TAPPING|METCHIK|МЕТЧИК"),
    (Sort::Ball, r"\bBALL"),
    (Sort::Mill, r"MILL\b|\bEM\b|FREZ|ФРЕЗ"),
    (
        Sort::Drill,
        r"DRILL|REAM|SVERL|[CT]S?ENTROV|ZENK|СВЕРЛ|ЦЕНТРОВ|ЗЕНК",
    ),
    (Sort::Thread, r"THREAD|\bTHD|REZB|РЕЗЬБ"),
    (
        Sort::Blade,
        r"GROOV|PART(ING|.?OFF)|CUT.?OFF|KANAV|OTREZ|КАНАВ|ОТРЕЗ",
    ),
    (
        Sort::Insert,
        r"TURN|BOR(E|ING)|\bFAC(E|ING)\b|PRO[CK]?HOD|RASTO|ПРОХОД|РАСТОЧ",
    ),
];

/// What comments say of one tool. Sizes are mm.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hint {
    pub sort: Option<Sort>,
    pub is_inside: Option<bool>,
    pub shape: Option<Shape>,
    pub diameter: Option<f64>,
    pub width: Option<f64>,
}

impl Hint {
    fn or(self, other: Self) -> Self {
        // An operation's title may name another kind of work than its tool's sizes are for.
        let agrees = self.sort.is_none() || self.sort == other.sort;
        Self {
            sort: self.sort.or(other.sort),
            is_inside: self.is_inside.or(other.is_inside),
            shape: self.shape.or(other.shape),
            diameter: self.diameter.or(other.diameter.filter(|_| agrees)),
            width: self.width.or(other.width),
        }
    }
}

/// What they say of the stock, in mm.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StockHint {
    pub outer: Option<f64>,
    pub inner: Option<f64>,
    pub block: Option<[f64; 3]>,
}

#[derive(Debug, Default)]
pub struct Comments {
    /// In capitals, by their lines.
    texts: BTreeMap<u32, String>,
    /// The lines of those that name each tool.
    naming: BTreeMap<u16, Vec<u32>>,
    /// mm in the program's unit.
    unit: f64,
}

macro_rules! pattern {
    ($($part:tt)*) => {{
        static PATTERN: LazyLock<Regex> = LazyLock::new(|| Regex::new(&format!($($part)*)).unwrap());
        &*PATTERN
    }};
}

fn tool_in(text: &str) -> Option<u16> {
    let found = pattern!(r"\bT(\d{{1,4}})\b|\bTOOL ?[-#:=]? ?(\d+)\b").captures(text)?;
    let digits = found.get(1).or(found.get(2))?.as_str();
    // A lathe's T ends with its offset.
    digits[..digits.len()
        - if digits.len() > 2 && found.get(1).is_some() {
            2
        } else {
            0
        }]
        .parse()
        .ok()
}

impl Comments {
    pub fn read(lines: &[String]) -> Self {
        let mut comments = Self {
            unit: 1.0,
            ..Self::default()
        };
        // So it takes both brackets and semicolons, and with the brackets Sinumerik's messages.
        let mut scanner = Scanner::new(Dialect::Fanuc, b"G0");
        for (line, text) in (1..).zip(lines) {
            let split = scanner.split(text);
            let (code, comment) = (
                split.code(),
                split.comments().collect::<Vec<_>>().join("; "),
            );
            if code.contains(['G', 'g']) && pattern!(r"(?i)G(20|700)(\D|$)").is_match(&code) {
                comments.unit = INCH;
            }
            if comment.contains(char::is_alphabetic) {
                let comment = comment.to_uppercase();
                if let Some(tool) = tool_in(&comment) {
                    comments.naming.entry(tool).or_default().push(line);
                }
                comments.texts.insert(line, comment);
            }
        }
        comments
    }

    /// The size in the first of `pattern`'s alternatives that matches.
    fn size(&self, pattern: &Regex, text: &str) -> Option<f64> {
        let found = pattern.captures(text)?;
        let at = (1..found.len())
            .step_by(2)
            .find(|at| found.get(*at).is_some())?;
        let unit = match found.get(at + 1).map(|unit| unit.as_str()) {
            Some("MM") => 1.0,
            None if !found[at].contains('/') => self.unit,
            _ => INCH,
        };
        let (above, below) = found[at].split_once('/').unwrap_or((&found[at], "1"));
        let size = above.parse::<f64>().ok()? / below.parse::<f64>().ok()? * unit;
        Some((size * 1e3).round() / 1e3).filter(|size| (0.05..=2000.0).contains(size))
    }

    fn hint_in(&self, text: &str) -> Hint {
        static KINDS: LazyLock<Vec<(Sort, Regex)>> = LazyLock::new(|| {
            SORTS
                .map(|(sort, words)| (sort, Regex::new(words).unwrap()))
                .into()
        });
        let text = &*pattern!(r"\bT\d+\b|\bTOOL ?[-#:=]? ?\d+\b|#\d+").replace_all(text, "_");
        let shape = pattern!(r"\b([CDEFRSTVW])[NBCP][MG][GTA][ -]?\d").captures(text);
        let shape = shape.and_then(|found| Shape::named(&found[1]).ok());
        let sort = KINDS
            .iter()
            .find(|kind| kind.1.is_match(text))
            .map(|kind| kind.0);
        let is_inside = pattern!(r"\bID\b|BOR(E|ING)|BB\b|INTERNAL|RASTO|РАСТОЧ").is_match(text);
        let is_outside = pattern!(r"\bOD\b|EXTERNAL|PRO[CK]?HOD|ПРОХОД").is_match(text);
        let named = pattern!(r"(?:\bD ?=?|Ø|\bDIA\.? ?=?|\bM) ?{SIZE}");
        let leading = pattern!(
            r"{SIZE}(?: +[A-Z]+\.?){{0,2}}? *(?:DRILL|END ?MILL|MILL\b|EM\b|REAM|BALL|DIA)|{SIZE}-\d+ .*TAP"
        );
        Hint {
            sort: sort.or(shape.map(|_| Sort::Insert)),
            is_inside: (is_inside != is_outside).then_some(is_inside),
            shape,
            diameter: self
                .size(named, text)
                .or_else(|| self.size(leading, text))
                .filter(|size| *size <= WIDEST),
            width: self.size(pattern!(r"\b[WB] ?[:=] ?{SIZE}|{SIZE} ?W(?:IDE)?\b"), text),
        }
    }

    /// For the tool that this line of the main program loads.
    pub fn tool(&self, number: u16, line: u32) -> Hint {
        let mut near: Vec<_> = self
            .texts
            .range(line.saturating_sub(NEAR)..=line + 1)
            .collect();
        near.sort_by_key(|(at, _)| at.abs_diff(line));
        let near = near.into_iter().map(|(_, text)| text).filter(|text| {
            !is_about_stock(text) && tool_in(text).is_none_or(|tool| tool == number)
        });
        let listed = self
            .naming
            .get(&number)
            .into_iter()
            .flatten()
            .map(|at| &self.texts[at]);
        near.chain(listed)
            .fold(Hint::default(), |hint, text| hint.or(self.hint_in(text)))
    }

    pub fn stock(&self) -> StockHint {
        let texts = || self.texts.values().filter(|text| is_about_stock(text));
        let find = |pattern: &Regex| texts().find_map(|text| self.size(pattern, text));
        let sides = [
            pattern!(r"\bDX ?=? ?{SIZE}"),
            pattern!(r"\bDY ?=? ?{SIZE}"),
            pattern!(r"\bDZ ?=? ?{SIZE}"),
        ]
        .map(find);
        let bar = pattern!(r"{SIZE} ?(?:OD\b|DIA|ROUND|RD\b)|(?:\bD ?=|Ø|KRUG|КРУГ) ?{SIZE}");
        StockHint {
            outer: find(bar).or_else(|| {
                find(pattern!(
                    r#"(\d+/\d+|\d+\.?\d*|\.\d+) ?("|IN\b|MM) .*\bBAR"#
                ))
            }),
            inner: find(pattern!(r"{SIZE} ?ID\b")),
            block: sides[0]
                .zip(sides[1])
                .zip(sides[2])
                .map(|((x, y), z)| [x, y, z]),
        }
    }
}

fn is_about_stock(text: &str) -> bool {
    pattern!(r"^\W*(MATERIAL|MAT'?L|STOCK|BLANK|ZAGOT|ЗАГОТ)").is_match(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Comments {
        Comments::read(&text.lines().map(str::to_owned).collect::<Vec<_>>())
    }

    #[test]
    fn a_tools_kind_and_size_come_from_its_list_or_from_beside_its_change() {
        for (text, sort, diameter) in [
            ("G20\n(T0303 - 3/4\" INDEXABLE DRILL)", Sort::Drill, 19.05),
            ("G20\n(T3 .625 HSS DRILL)", Sort::Drill, 15.875),
            (
                "(T3  D=8. CR=0. - ZMIN=-4. - flat end mill)",
                Sort::Mill,
                8.0,
            ),
            ("(TOOL 3: 12MM BALL NOSE)", Sort::Ball, 12.0),
            ("\n\n\n\n\n\n\n\nT0303 (сверло D=17.5)", Sort::Drill, 17.5),
            ("\n\n\n\n\n\n\n; M10 tap\nT3", Sort::Tap, 10.0),
        ] {
            let hint = read(&format!("(T4 D=99 DRILL)\n{text}")).tool(3, 10);
            assert_eq!(
                (hint.sort, hint.diameter),
                (Some(sort), Some(diameter)),
                "{text}"
            );
        }
        let words_after = read("(PROBERING) G65 P6051 D100").tool(20, 1);
        let prose = read("(LOCATES IT BY 3-2-1 AND MILLS IT)").tool(20, 1);
        assert_eq!((words_after.diameter, prose.diameter), (None, None));
        let hint = read("(T5 BORING BAR DCMT 070204)").tool(5, 50);
        assert_eq!((hint.is_inside, hint.shape), (Some(true), Some(Shape::D)));
        assert_eq!(read("(T6 OD GROOVING W=2.5)").tool(6, 50).width, Some(2.5));
    }

    #[test]
    fn the_stock_comes_from_its_own_line_only() {
        let tube = read("(T1 2\" OD TURN)\n(MATERIAL: BRASS 1.5\"OD X 20MM ID)").stock();
        assert_eq!((tube.outer, tube.inner), (Some(38.1), Some(20.0)));
        assert_eq!(
            read("(STOCK DX 80 DY 50 DZ 1IN)").stock().block,
            Some([80.0, 50.0, 25.4])
        );
    }
}
