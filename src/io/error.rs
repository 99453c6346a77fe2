//! What can go wrong with a file.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::Place;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The end of every `gdalwarp` command that is advised. Without these options it fills the corners
/// with zeros, rounds what it interpolates, and adds the geoid to heights.
pub(super) const WARP_OPTIONS: &str = "-ot Float32 -dstnodata -9999 -novshift in.tif out.tif";

/// A failure to read, use or write a file: which file, which line and why. `Debug` shows the message too.
pub struct Error {
    path: Option<PathBuf>,
    line: Option<usize>,
    kind: Box<ErrorKind>,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// A value is not of the kind that its place needs.
    #[error("{name} is `{value}`, but must be {expected}")]
    #[non_exhaustive]
    Value {
        /// The key or column.
        name: String,
        /// The value as written.
        value: String,
        /// What would be accepted.
        expected: String,
    },
    /// Something that is needed is absent.
    #[error("found no {what}")]
    #[non_exhaustive]
    Missing {
        /// What was looked for.
        what: String,
    },
    /// The text has more than one reasonable meaning.
    #[error("`{value}` is ambiguous: {advice}")]
    #[non_exhaustive]
    Ambiguous {
        /// The text as written.
        value: String,
        /// The possible meanings, and how to settle them.
        advice: String,
    },
    /// There are too many or too few of something.
    #[error("expected {expected} {what}, but found {found}")]
    #[non_exhaustive]
    Count {
        /// What was counted.
        what: &'static str,
        /// The right number.
        expected: usize,
        /// The actual number.
        found: usize,
    },
    /// A size is above a stated limit.
    #[error("{what} is too large: the limit is {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// The thing and its size.
        what: String,
        /// The limit, with its unit.
        limit: String,
    },
    /// A TIFF file is damaged, or uses a feature that the decoder lacks.
    #[error("damaged or unsupported TIFF: {detail}")]
    #[non_exhaustive]
    Tiff {
        /// The decoder's account.
        detail: String,
    },
    /// The file is valid in a form that cannot be used.
    #[error("{what} is not supported; {advice}")]
    #[non_exhaustive]
    Unsupported {
        /// The form.
        what: String,
        /// How to convert it.
        advice: &'static str,
    },
    /// A raster's cells are not aligned with the axes and measured in metres.
    #[error("the raster {reason}; {advice}")]
    #[non_exhaustive]
    NotMetric {
        /// What the raster is instead.
        reason: String,
        /// How to make it usable.
        advice: String,
    },
    /// A raster's cells do not coincide with those of another.
    #[error("not on the grid of {other}: {difference}; {advice}")]
    #[non_exhaustive]
    OtherGrid {
        /// The raster compared with.
        other: String,
        /// How the two differ.
        difference: String,
        /// How to bring it onto that grid.
        advice: String,
    },
    /// A case file is not valid TOML.
    #[error("not valid TOML: {detail}")]
    #[non_exhaustive]
    Syntax {
        /// The parser's account.
        detail: String,
    },
    /// A case file has a key that means nothing in its place.
    #[error("unknown key `{key}`; {hint}")]
    #[non_exhaustive]
    UnknownKey {
        /// The key as written, after the name of its table.
        key: String,
        /// The known key that is most like it.
        nearest: String,
        /// That key if it is alike, or else all that are known.
        hint: String,
    },
    /// A setting contradicts another, or the files that are there.
    #[error("{reason}")]
    #[non_exhaustive]
    Conflict {
        /// The contradiction, and how to remove it.
        reason: String,
    },
    /// What a key of a case file gives or names cannot be used.
    #[error("{key}: {cause}")]
    #[non_exhaustive]
    Setting {
        /// The key, after the name of its table.
        key: String,
        /// What is wrong, with its own file and line if it lies in another file.
        cause: Error,
    },
    /// The solver refused a value, or a step failed.
    #[error("{0}")]
    Solver(crate::Error),
    /// A NetCDF file is damaged, or uses a feature that the decoder lacks.
    #[error("damaged or unsupported NetCDF: {detail}")]
    #[non_exhaustive]
    NetCdf {
        /// The decoder's account.
        detail: String,
    },
}

impl Error {
    /// The file at fault, unless the data came from memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line at fault in a text file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }

    /// Wraps it to pass through the solver; `From` unwraps it again.
    pub(crate) fn into_external(self) -> crate::Error {
        crate::Error::External(Box::new(self))
    }

    /// Changes the point that the solver has named, if any.
    pub(crate) fn with_point(mut self, change: &dyn Fn(f64) -> f64) -> Self {
        *self.kind = match *self.kind {
            ErrorKind::Setting { key, cause } => ErrorKind::Setting { key, cause: cause.with_point(change) },
            ErrorKind::Solver(mut error) => {
                if let Some(Place::Point { x, y }) = place_of(&mut error) {
                    (*x, *y) = (change(*x), change(*y));
                }
                ErrorKind::Solver(error)
            }
            other => other,
        };
        self
    }

    /// Adds another remedy to an ambiguity.
    pub(crate) fn advised(mut self, remedy: &str) -> Self {
        if let ErrorKind::Ambiguous { advice, .. } = &mut *self.kind {
            *advice = format!("{advice}; {remedy}");
        }
        self
    }

    /// Names the file, unless a more exact one (a sidecar, say) is named already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }
}

fn place_of(error: &mut crate::Error) -> Option<&mut Place> {
    use crate::Error::{Named, OffEdge, Outside, Overlap, Solid};
    match error {
        Outside { place } | Solid { place } | Overlap { place, .. } | OffEdge { place, .. } => Some(place),
        Named { cause, .. } => place_of(cause),
        _ => None,
    }
}

impl ErrorKind {
    pub(crate) fn on_line(self, line: usize) -> Error {
        Error { line: Some(line), ..self.into() }
    }

    pub(crate) fn value(name: impl Into<String>, value: impl fmt::Display, expected: impl Into<String>) -> Self {
        Self::Value { name: name.into(), value: excerpt(&value.to_string()), expected: expected.into() }
    }

    pub(crate) fn missing(what: impl Into<String>) -> Self {
        Self::Missing { what: what.into() }
    }

    pub(crate) fn ambiguous(value: &str, advice: impl Into<String>) -> Self {
        Self::Ambiguous { value: excerpt(value), advice: advice.into() }
    }

    pub(crate) fn unsupported(what: impl Into<String>, advice: &'static str) -> Self {
        Self::Unsupported { what: what.into(), advice }
    }

    pub(crate) fn beyond_memory(what: String) -> Self {
        Self::TooLarge { what, limit: "the free memory".into() }
    }

    pub(crate) fn conflict(reason: impl Into<String>) -> Self {
        Self::Conflict { reason: reason.into() }
    }

    pub(crate) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Count { what, expected, found }) }
    }
}

/// The start of `text`, safe to print on one line of a terminal.
pub(super) fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let printable = |c: char| if c.is_control() { '\u{fffd}' } else { c };
    let ellipsis = text.chars().nth(LENGTH).map(|_| '…');
    text.chars().take(LENGTH).map(printable).chain(ellipsis).collect()
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { path: None, line: None, kind: Box::new(kind) }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        ErrorKind::Io(error).into()
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        match error {
            crate::Error::External(error) => match error.downcast() {
                Ok(own) => *own,
                Err(other) => ErrorKind::Solver(crate::Error::External(other)).into(),
            },
            error => ErrorKind::Solver(error).into(),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}, line {line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        self.kind.fmt(f)
    }
}

impl std::error::Error for Error {}

/// Runs `work`, and names `path` in its error.
pub(crate) fn with_file<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| error.in_file(path))
}
