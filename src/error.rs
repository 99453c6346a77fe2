//! What can go wrong, and where.

use std::{fmt, path::PathBuf};

/// The result of any call that can refuse its input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Where a faulty value lies.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are indices and coordinates")]
pub enum Place {
    /// The value is a single argument.
    Argument,
    /// An entry of a list, counted from zero.
    Index(usize),
    /// A cell, counted from the south-west corner.
    Cell { i: usize, j: usize },
    /// The face to the west of cell (i, j).
    XFace { i: usize, j: usize },
    /// The face to the south of cell (i, j).
    YFace { i: usize, j: usize },
    /// A point in the grid's coordinates.
    Point { x: f64, y: f64 },
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Argument => write!(f, "the argument"),
            Self::Index(index) => write!(f, "index {index}"),
            Self::Cell { i, j } => write!(f, "cell ({i}, {j})"),
            Self::XFace { i, j } => write!(f, "x-face ({i}, {j})"),
            Self::YFace { i, j } => write!(f, "y-face ({i}, {j})"),
            Self::Point { x, y } => write!(f, "point ({x}, {y})"),
        }
    }
}

fn at(place: &Place) -> String {
    if *place == Place::Argument { String::new() } else { format!(" at {place}") }
}

/// Why a call was refused or a step failed. The call that returns it has changed nothing, except
/// that a run keeps the steps that it had finished.
///
/// `Debug` shows the message too, since that is what `unwrap` and a failing `main` print.
#[derive(thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message shows what its fields mean")]
pub enum Error {
    /// A number is outside its range.
    #[error("{what} is {value:?}{}, but must be {expected}", at(place))]
    #[non_exhaustive]
    InvalidValue { what: &'static str, value: f64, place: Place, expected: &'static str },

    /// A slice or list has the wrong length.
    #[error("{what} has {found} values, but needs {expected}")]
    #[non_exhaustive]
    Length { what: &'static str, found: usize, expected: usize },

    /// A list is too short.
    #[error("{what} needs at least {least} {}, but has {found}", if *least == 1 { "entry" } else { "entries" })]
    #[non_exhaustive]
    TooFew { what: &'static str, found: usize, least: usize },

    /// Two things that must share a grid do not.
    #[error("{what} lies on another grid: {difference}")]
    #[non_exhaustive]
    GridMismatch { what: &'static str, difference: String },

    /// The grid's size overflows, or its memory cannot be allocated.
    #[error("a grid of {nx} × {ny} cells does not fit in memory")]
    #[non_exhaustive]
    TooLarge { nx: usize, ny: usize },

    /// The grid has too few rows to be split over so many processes.
    #[error("a grid of {rows} rows cannot be split over {ranks} ranks; use at most {most}")]
    #[non_exhaustive]
    TooManyRanks { ranks: usize, rows: usize, most: usize },

    /// Another process that shares the grid has failed. This shows its message.
    #[error("{message}")]
    #[non_exhaustive]
    OtherRank { rank: usize, message: String },

    /// A place lies outside the grid.
    #[error("{place} is outside the domain")]
    #[non_exhaustive]
    Outside { place: Place },

    /// A place lies where water cannot be.
    #[error("{place} is solid")]
    #[non_exhaustive]
    Solid { place: Place },

    /// A step would have left a negative or non-finite value, so it was not taken.
    #[error("a step of {step:?} s from t = {time} s would make the {what} {value:?} at {place}")]
    #[non_exhaustive]
    StepFailed { time: f64, step: f64, what: &'static str, value: f64, place: Place },

    /// The flow is so fast that a run would never end. Most often the bed or the depth holds a value
    /// that stands for missing data.
    #[error("the water at {place}, {depth:?} m deep, limits the step from t = {time} s to {step:?} s")]
    #[non_exhaustive]
    Stalled { time: f64, step: f64, depth: f64, place: Place },

    /// A run is to end before it starts.
    #[error("the end time is {end:?}, but must be no earlier than the current time, {time:?}")]
    #[non_exhaustive]
    Past { end: f64, time: f64 },

    /// A time series does not cover the run.
    #[error(
        "the series covers {first} s to {last} s, but the run needs {from} s to {to} s; \
         extend it, or choose to hold or repeat it"
    )]
    #[non_exhaustive]
    SeriesTooShort { first: f64, last: f64, from: f64, to: f64 },

    /// Two boundaries claim the same face.
    #[error("it overlaps the boundary \"{other}\" at {place}")]
    #[non_exhaustive]
    Overlap { other: String, place: Place },

    /// A boundary's line or region has no face of the edge of the data. The distance is in metres.
    #[error("it misses the edge of the data, which is {} m away at {place}", *distance as f32)]
    #[non_exhaustive]
    OffEdge { distance: f64, place: Place },

    /// A setting contradicts another, or lacks one that it needs.
    #[error("{reason}")]
    #[non_exhaustive]
    Conflict { reason: &'static str },

    /// A named boundary, source or gauge is at fault.
    #[error("\"{name}\": {cause}")]
    #[non_exhaustive]
    Named { name: String, cause: Box<Error> },

    /// A checkpoint could not be written, or was refused.
    #[error("{}{cause}", path.as_ref().map(|path| format!("{}: ", path.display())).unwrap_or_default())]
    #[non_exhaustive]
    Checkpoint { path: Option<PathBuf>, cause: CheckpointFault },

    /// Code outside the solver, such as an observer, failed.
    #[error(transparent)]
    External(Box<dyn std::error::Error + Send + Sync>),
}

/// Why a checkpoint could not be written or restored. Offsets count bytes from its start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message shows what its fields mean")]
pub enum CheckpointFault {
    /// The reader, the writer or the file system failed.
    #[error(transparent)]
    Io(std::io::Error),

    /// It does not start as a checkpoint does.
    #[error("this is not a checkpoint")]
    NotACheckpoint,

    /// It has a version or a section that only a later release knows.
    #[error("the checkpoint has {what}, which needs a newer release")]
    #[non_exhaustive]
    Newer { what: String },

    /// It ends too soon.
    #[error("the checkpoint is truncated after {length} bytes")]
    #[non_exhaustive]
    Truncated { length: u64 },

    /// A checksum fails, or a record holds what no run can have written.
    #[error("the checkpoint is damaged in the record at byte {offset}: {reason}")]
    #[non_exhaustive]
    Damaged { offset: u64, reason: &'static str },

    /// The cells, solid cells, walls or periodic sides differ.
    #[error("the checkpoint is from another grid: {what} is {saved} there, but {current} here")]
    #[non_exhaustive]
    OtherGrid { what: String, saved: String, current: String },

    /// The precision, the scheme, the boundaries, the infiltration or the envelopes differ.
    #[error("the checkpoint is from another set-up: {what} is {saved} there, but {current} here")]
    #[non_exhaustive]
    OtherSetup { what: String, saved: String, current: String },
}

impl CheckpointFault {
    pub(crate) fn error(self) -> Error {
        Error::Checkpoint { path: None, cause: self }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Error {
    pub(crate) fn named(self, name: &str) -> Self {
        Self::Named { name: name.to_owned(), cause: Box::new(self) }
    }
}

/// The range that a number must lie in.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Expect {
    Finite,
    NonNegative,
    Positive,
    Fraction,
}

impl Expect {
    pub(crate) fn check(self, what: &'static str, value: f64) -> Result<f64> {
        self.check_at(what, value, Place::Argument)
    }

    pub(crate) fn check_at(self, what: &'static str, value: f64, place: Place) -> Result<f64> {
        let (holds, expected) = match self {
            Self::Finite => (true, "finite"),
            Self::NonNegative => (value >= 0.0, "finite and not negative"),
            Self::Positive => (value > 0.0, "finite and positive"),
            Self::Fraction => ((0.0..=1.0).contains(&value), "from 0 to 1"),
        };
        if holds && value.is_finite() { Ok(value) } else { Err(Error::InvalidValue { what, value, place, expected }) }
    }
}

/// Checks that `values` are finite and strictly increasing.
pub(crate) fn check_increasing(what: &'static str, values: impl IntoIterator<Item = f64>) -> Result<()> {
    let mut previous = f64::NEG_INFINITY;
    for (index, value) in values.into_iter().enumerate() {
        let place = Place::Index(index);
        if Expect::Finite.check_at(what, value, place)? <= previous {
            return Err(Error::InvalidValue { what, value, place, expected: "greater than the one before" });
        }
        previous = value;
    }
    Ok(())
}

pub(crate) fn check_length(what: &'static str, found: usize, expected: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::Length { what, found, expected }) }
}

pub(crate) fn check_enough(what: &'static str, found: usize, least: usize) -> Result<()> {
    if found >= least { Ok(()) } else { Err(Error::TooFew { what, found, least }) }
}

/// A vector of `len` copies of `value`, or the error for a grid of `shape` if memory runs out.
pub(crate) fn allocate<V: Clone>(len: Option<usize>, value: V, [nx, ny]: [usize; 2]) -> Result<Vec<V>> {
    let mut values = Vec::new();
    let len = len.filter(|&len| reserve(&mut values, len).is_ok()).ok_or(Error::TooLarge { nx, ny })?;
    values.resize(len, value);
    Ok(values)
}

/// Makes room for `len` more values. A large vector must also leave some memory free, since the small
/// allocations that follow it, such as scratch space, abort the process when they fail.
pub(crate) fn reserve<V>(values: &mut Vec<V>, len: usize) -> Result<(), std::collections::TryReserveError> {
    const LARGE: usize = 1 << 20;
    const LEFT_FREE: usize = 4 << 20;
    values.try_reserve_exact(len)?;
    if len * size_of::<V>() >= LARGE {
        std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(LEFT_FREE)?;
    }
    Ok(())
}
