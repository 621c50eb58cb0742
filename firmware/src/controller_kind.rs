//! What the setting `$860` says is behind the board.

use turnmill::post::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ControllerKind {
    Grbl,
    GrblHal,
    /// No machine: every block goes out as LinuxCNC's G-code, and no pin is switched.
    Monitor,
}

impl ControllerKind {
    pub const ALL: [Self; 3] = [Self::Grbl, Self::GrblHal, Self::Monitor];

    pub fn format(self) -> Format {
        match self {
            Self::Grbl => Format::Grbl,
            Self::GrblHal => Format::GrblHal,
            Self::Monitor => Format::LinuxCnc,
        }
    }

    pub fn window(self) -> usize {
        if self == Self::Grbl { 127 } else { 1023 }
    }
}
