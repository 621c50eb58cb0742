//! Tools by their codes. Nothing is listed by hand: a code is read by the rules of ISO 1832 for
//! inserts, ISO 5608 for holders and ISO 6261 for boring bars, and the usual ones are made from them.

mod holder;
mod insert;
mod others;

use std::fmt;
use std::str::FromStr;

use anyhow::{Error, Result, bail, ensure};
pub use holder::{Hand, Holder, Shank};
pub use insert::{Insert, Shape};
pub use others::{Blade, Facing, Round, RoundKind, Threader, coarse_pitches};

/// A whole tool.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item {
    Turning(Holder, Insert),
    Blade(Blade),
    Thread(Threader),
    Round(Round),
}

impl FromStr for Item {
    type Err = Error;

    /// A holder, an insert or both, or one of the other codes; in either case.
    fn from_str(code: &str) -> Result<Self> {
        let code = code.trim().to_ascii_uppercase();
        if let Some(item) = others::parse(&code)? {
            return Ok(item);
        }
        // `CNMG 120408` is written with a space as often as without.
        let mut words = Vec::<String>::new();
        for word in code.split_whitespace() {
            match words.last_mut() {
                Some(last) if word.starts_with(|first: char| first.is_ascii_digit()) => {
                    last.push_str(word)
                }
                _ => words.push(word.to_owned()),
            }
        }
        let (holder, insert): (Holder, Insert) = match &words[..] {
            [holder, insert] => (holder.parse()?, insert.parse()?),
            [one] if Insert::is_meant_by(one) => {
                let insert = one.parse()?;
                (Holder::usual_for(&insert), insert)
            }
            [one] => {
                let holder: Holder = one.parse()?;
                let insert = holder.usual_insert()?;
                (holder, insert)
            }
            _ => bail!("give a holder, an insert, or both"),
        };
        ensure!(
            holder.takes(&insert),
            "the holder {holder} does not take the insert {insert}"
        );
        Ok(Self::Turning(holder, insert))
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Turning(holder, insert) => write!(f, "{holder} {insert}"),
            Self::Blade(blade) => blade.fmt(f),
            Self::Thread(threader) => threader.fmt(f),
            Self::Round(round) => round.fmt(f),
        }
    }
}

impl Item {
    /// Every tool of a usual size.
    pub fn usual() -> impl Iterator<Item = Self> {
        let turning = Holder::usual().flat_map(|holder| {
            let inserts = Insert::usual().filter(move |insert| holder.takes(insert));
            inserts.map(move |insert| Self::Turning(holder, insert))
        });
        turning.chain(others::usual())
    }

    /// What it is, in a few words.
    pub fn summary(&self) -> String {
        match self {
            Self::Turning(holder, insert) => {
                let (shape, nose) = (insert.shape, insert.nose);
                format!("{shape:?} insert, nose radius {nose}, {}", holder.summary())
            }
            Self::Blade(blade) => blade.summary(),
            Self::Thread(threader) => threader.summary(),
            Self::Round(round) => round.summary(),
        }
    }

    /// Each part of its code with what that says.
    pub fn explanation(&self) -> Vec<(String, String)> {
        match self {
            Self::Turning(holder, insert) => [holder.explanation(), insert.explanation()].concat(),
            _ => Vec::new(),
        }
    }

    /// The radius of its offset.
    pub fn radius(&self) -> f64 {
        match self {
            Self::Turning(_, insert) => insert.nose,
            Self::Round(round) => round.diameter / 2.0,
            Self::Blade(_) | Self::Thread(_) => 0.0,
        }
    }

    /// Fanuc's tip direction, for a tool that has one.
    pub fn tip(&self) -> Option<u8> {
        let Self::Turning(holder, _) = self else {
            return None;
        };
        Some(match (holder.hand, holder.is_bar()) {
            (Hand::Right, false) => 3,
            (Hand::Right, true) => 2,
            (Hand::Left, false) => 4,
            (Hand::Left, true) => 1,
            (Hand::Neutral, _) => 8,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_tool_is_read_back_from_its_code() {
        assert!(Item::usual().count() > 1000);
        for item in Item::usual() {
            assert_eq!(
                item.to_string().to_lowercase().parse::<Item>().unwrap(),
                item
            );
        }
    }

    /// Edge lengths as the makers' catalogues print them.
    #[test]
    fn sizes_follow_from_the_codes() {
        for (code, edge, nose, approach) in [
            ("PCLNR2525M12 CNMG 120408", 12.9, 0.8, 95.0),
            ("SDJCL2020K11 DCMT11T304", 11.6, 0.4, 93.0),
            ("SVVBN2525M16 VBMT160402", 16.6, 0.2, 72.5),
            ("MTGNR2020K16", 16.5, 0.8, 90.0),
            ("WNMG080412", 8.7, 1.2, 95.0),
            ("CNMG432", 12.9, 0.8, 95.0),
            ("S16Q-SDUCR07 DCMT070204", 7.75, 0.4, 93.0),
            ("SRDCN2020K10 RCMT10T3M0", 10.0, 5.0, 45.0),
        ] {
            let Item::Turning(holder, insert) = code.parse().unwrap() else {
                panic!("{code}");
            };
            assert!(
                (insert.edge() - edge).abs() < 0.05,
                "{code}: {}",
                insert.edge()
            );
            assert_eq!((insert.nose, holder.approach()), (nose, approach), "{code}");
        }
    }

    #[test]
    fn a_wrong_code_says_what_is_wrong() {
        for (code, words) in [
            ("PCLNR2525M12 DNMG150408", "does not take"),
            ("CNMG130408", "no size 13"),
            ("XNMG120408", "shape"),
            ("PCINR2525M12", "style"),
            ("DRILL-0", "size"),
            ("hammer", "no code"),
            ("", "give a holder"),
        ] {
            let error = code.parse::<Item>().unwrap_err().to_string();
            assert!(error.contains(words), "{code}: {error}");
        }
    }
}
