//! Threads by name. Sizes are mm.

use std::sync::LazyLock;

use regex::Regex;
use turnmill_sim::catalogue::coarse_pitches;

use crate::call::pattern;
use crate::number::{self, MM_PER_INCH};
use crate::protocol::Named;

static METRIC: LazyLock<Regex> = LazyLock::new(|| pattern(r"^M([\d.]+)(?:X([\d.]+))?$"));
static UNIFIED: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(?:#(\d\d?)|(?:(\d)[ -])?(\d+)/(\d+)|(\d|\d?\.\d+))-(\d+(?:\.5)?) ?(?:UN(?:C|F|EF|S)?)?$",
    )
});

/// ISO 261's coarse pitches for sizes that the catalogue has no tap for.
const FURTHER_COARSE: [(f64, f64); 12] = [
    (7.0, 1.0),
    (18.0, 2.5),
    (22.0, 2.5),
    (27.0, 3.0),
    (30.0, 3.5),
    (33.0, 3.5),
    (36.0, 4.0),
    (39.0, 4.0),
    (42.0, 4.5),
    (48.0, 5.0),
    (56.0, 5.5),
    (64.0, 6.0),
];
const USUAL: &str = "M8×1 M10×1 M10×1.25 M12×1.25 M12×1.5 M14×1.5 M16×1.5 M18×1.5 M20×1.5 M22×1.5 M24×1.5 M24×2 M27×2 M30×1.5 M30×2 M36×2 M36×3 \
#6-32 #8-32 #10-24 #10-32 1/4-20 1/4-28 5/16-18 5/16-24 3/8-16 3/8-24 7/16-14 7/16-20 1/2-13 1/2-20 9/16-18 5/8-11 5/8-18 3/4-10 3/4-16 7/8-9 7/8-14 1-8 1-12";
/// ISO 228's parallel pipe threads: the major diameter, and the threads in an inch.
const PIPE: [(&str, f64, f64); 6] = [
    ("G1/8", 9.728, 28.0),
    ("G1/4", 13.157, 19.0),
    ("G3/8", 16.662, 19.0),
    ("G1/2", 20.955, 14.0),
    ("G3/4", 26.441, 14.0),
    ("G1", 33.249, 11.0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Profile {
    /// 60°, metric or unified.
    Iso,
    /// 55°.
    Whitworth,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Thread {
    pub major: f64,
    pub pitch: f64,
    profile: Profile,
}

impl Thread {
    pub fn named(name: &str) -> Option<Self> {
        let name = number::tidied(name)
            .to_uppercase()
            .replace(['×', 'Х', '*'], "X")
            .replace('М', "M")
            .replace(',', ".")
            .replace('"', "");
        let compact = name.replace(' ', "");
        if let Some((_, major, count)) = PIPE.iter().find(|pipe| pipe.0 == compact) {
            return Some(Self {
                major: *major,
                pitch: MM_PER_INCH / count,
                profile: Profile::Whitworth,
            });
        }
        let (major, pitch) = metric(&compact).or_else(|| unified(&name))?;
        let is_possible = major.is_finite() && pitch > 0.0 && pitch < major / 2.0;
        is_possible.then_some(Self {
            major,
            pitch,
            profile: Profile::Iso,
        })
    }

    /// From crest to root, of the basic profile; an outside root is rounded, and so lies deeper.
    pub fn height(self, is_inside: bool) -> f64 {
        let triangle = self.pitch / 2.0 / (self.angle() / 2.0).to_radians().tan();
        triangle
            * match self.profile {
                Profile::Whitworth => 2.0 / 3.0,
                Profile::Iso if is_inside => 5.0 / 8.0,
                Profile::Iso => 17.0 / 24.0,
            }
    }

    /// The diameter of the crests.
    pub fn crest(self, is_inside: bool) -> f64 {
        self.major
            - if is_inside {
                2.0 * self.height(true)
            } else {
                0.0
            }
    }

    pub fn angle(self) -> f64 {
        if self.profile == Profile::Iso {
            60.0
        } else {
            55.0
        }
    }
}

fn coarse() -> impl Iterator<Item = (f64, f64)> {
    coarse_pitches().chain(FURTHER_COARSE)
}

fn metric(name: &str) -> Option<(f64, f64)> {
    let found = METRIC.captures(name)?;
    let major = number::parse(&found[1])?;
    let pitch = match found.get(2) {
        Some(pitch) => number::parse(pitch.as_str())?,
        None => coarse().find(|size| size.0 == major)?.1,
    };
    Some((major, pitch))
}

/// A bare whole number is inches only up to 4, and then only with a coarse count: `4-40` is a screw.
fn unified(name: &str) -> Option<(f64, f64)> {
    let found = UNIFIED.captures(name)?;
    let part = |group: usize| number::parse(found.get(group)?.as_str());
    let count = part(6)?;
    let inches = match (part(1), part(5)) {
        (Some(screw), _) => Some(0.06 + 0.013 * screw).filter(|_| screw <= 12.0)?,
        (_, Some(size)) => {
            Some(size).filter(|size| size.fract() > 0.0 || *size <= 4.0 && count <= 20.0)?
        }
        _ => part(2).unwrap_or(0.0) + part(3)? / part(4)?,
    };
    Some((inches * MM_PER_INCH, MM_PER_INCH / count))
}

pub fn known() -> impl Iterator<Item = (String, Thread)> {
    let mut sizes: Vec<_> = coarse().collect();
    sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let others = USUAL
        .split(' ')
        .chain(PIPE.map(|pipe| pipe.0))
        .map(str::to_owned);
    let names = sizes
        .into_iter()
        .map(|size| format!("M{}", size.0))
        .chain(others);
    names.filter_map(|name| Thread::named(&name).map(|thread| (name, thread)))
}

pub fn usual() -> Vec<Named> {
    let described = |(name, thread): (String, Thread)| {
        Named::new(
            name,
            format!(
                "Ø{} × {}",
                number::rounded(thread.major, 3),
                number::rounded(thread.pitch, 3)
            ),
        )
    };
    known().map(described).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Major and minor diameters as the standards' tables print them.
    #[test]
    fn sizes_follow_from_the_names() {
        for (name, major, minor, pitch) in [
            ("M24×1.5", 24.0, 22.376, 1.5),
            ("м10 х 1,25", 10.0, 8.647, 1.25),
            ("m12", 12.0, 10.106, 1.75),
            ("1/2-20", 12.7, 11.325, 1.27),
            ("1-1/4-7 UNC", 31.75, 27.822, 3.629),
            ("#10-32", 4.826, 3.967, 0.794),
            ("G 1/2", 20.955, 18.631, 1.814),
        ] {
            let thread = Thread::named(name).unwrap();
            for (got, want) in [
                (thread.major, major),
                (thread.crest(true), minor),
                (thread.pitch, pitch),
            ] {
                assert!((got - want).abs() < 0.002, "{name}: {got}, not {want}");
            }
        }
        for name in ["M", "M13", "M3x2", "1/0-20", "4-40", "10-32", "1/2-0", "24"] {
            assert_eq!(Thread::named(name), None, "{name}");
        }
    }
}
