//! The names of the languages.

/// The three languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// ISO G-code with Macro B.
    Fanuc,
    /// Sinumerik.
    Siemens,
    /// AxiOMA Control's C-like language.
    Axioma,
}

impl Dialect {
    /// All three.
    pub const ALL: [Self; 3] = [Self::Fanuc, Self::Siemens, Self::Axioma];

    /// Itself, for a statement that has been parsed. The compiler learns that it is one of those
    /// built in, and drops the code of the others.
    #[inline(always)]
    pub(crate) const fn built_in(self) -> Self {
        match self {
            Self::Fanuc if cfg!(feature = "fanuc") => Self::Fanuc,
            Self::Axioma if cfg!(feature = "axioma") => Self::Axioma,
            _ if cfg!(feature = "siemens") => Self::Siemens,
            _ if cfg!(feature = "fanuc") => Self::Fanuc,
            _ => Self::Axioma,
        }
    }

    /// The name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Fanuc => "fanuc",
            Self::Siemens => "siemens",
            Self::Axioma => "axioma",
        }
    }
}
