//! What the controller says of itself in answer to `$I` and `$$`.

use turnmill::{Abilities, Axis, Point, Rotary, parse_number};

use crate::controller_kind::ControllerKind;

const INCH: f64 = 25.4;
/// The value of `$32` on a lathe.
const LATHE_MODE: u16 = 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    /// It has told its options. Of one that does not, the post's abilities are assumed.
    described: bool,
    /// It has told grblHAL's further options.
    extended: bool,
    mist: bool,
    encoder: bool,
    lathe: bool,
    /// A, B and C.
    pub letters: Option<[bool; 3]>,
    pub buffer_bytes: Option<u16>,
    inches: bool,
    /// `$376`: which of A, B and C are reported in degrees whatever the unit.
    in_degrees: u16,
}

impl Profile {
    pub fn learn(&mut self, line: &[u8]) {
        let number = |digits: &[u8]| parse_number(digits).map(|number| number as u16);
        let mut fields = line.split(|byte| b":,]=".contains(byte));
        match (fields.next().unwrap_or_default(), fields) {
            (b"[OPT", mut fields) => {
                self.described = true;
                self.mist = fields.next().is_some_and(|flags| flags.contains(&b'M'));
                self.buffer_bytes = fields.nth(1).and_then(number);
            }
            (b"[NEWOPT", mut options) => {
                self.extended = true;
                self.encoder = options.any(|option| option == b"SS");
            }
            (b"[AXS", mut fields) => {
                let letters = fields.nth(1).unwrap_or_default();
                self.letters = Some(b"ABC".map(|wanted| letters.contains(&wanted)));
            }
            (name, mut fields) => match (name, fields.next().and_then(number)) {
                (b"$13", Some(value)) => self.inches = value == 1,
                (b"$32", Some(value)) => self.lathe = value == LATHE_MODE,
                (b"$376", Some(value)) => self.in_degrees = value,
                _ => {}
            },
        }
    }

    pub fn abilities(&self, kind: ControllerKind) -> Abilities {
        let mut able = kind.format().abilities();
        if self.described && kind != ControllerKind::Monitor {
            able.mist = self.mist;
            // Which M-codes grblHAL's plugins add, it does not say.
            able.other_m_codes = self.extended;
            able.sync_main &= self.encoder;
            able.feed_per_revolution &= self.encoder;
            able.surface_speed &= self.lathe && self.extended;
            able.tool_offsets &= self.extended;
            able.rotary_letters = self.letters.unwrap_or([self.extended; 3]);
        }
        able
    }

    /// Millimetres in a unit of its reports.
    pub fn unit(&self) -> f64 {
        if self.inches { INCH } else { 1.0 }
    }

    /// A reported point in millimetres and degrees.
    pub fn convert(&self, reported: &Point, first_rotary: Rotary) -> Point {
        let mut point = *reported;
        for axis in Axis::ALL {
            let bit = match axis {
                Axis::B if first_rotary == Rotary::A => 1,
                Axis::B => 2,
                Axis::C => 4,
                _ => 0,
            };
            if self.in_degrees & bit == 0 {
                point[axis] *= self.unit();
            }
        }
        point
    }
}
