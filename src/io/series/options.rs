//! What the user says of a series.

use super::columns::Column;
use crate::io::date::{Date, DateOrder};

/// What the user says of a series, whether it comes from a file or not.
#[derive(Clone, Debug, Default)]
pub(in crate::io) struct Options {
    pub(in crate::io) column: Option<Column>,
    pub(in crate::io) time_columns: Vec<Column>,
    pub(in crate::io) time_unit: Option<String>,
    pub(in crate::io) zone: Option<String>,
    pub(in crate::io) date_order: Option<DateOrder>,
    pub(in crate::io) start: Option<Date>,
    pub(in crate::io) end: Option<f64>,
    pub(in crate::io) unit: Option<String>,
    pub(in crate::io) totals: Option<Totals>,
    pub(in crate::io) datum: f64,
    pub(in crate::io) missing: Vec<f64>,
    pub(in crate::io) gaps: Gaps,
    pub(in crate::io) held: Option<bool>,
}

/// What becomes of the rows of a series that have no value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gaps {
    /// One within the run is an error.
    #[default]
    Refuse,
    /// They are left out, so the line between their neighbours, or the value that holds, crosses them.
    Bridge,
    /// They count as zero, as for rain.
    Zero,
}

/// The time that a depth of rain, or a volume, was gathered in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Totals {
    /// Since the row before, as most rain gauges report it. The first interval is as long as the second.
    Preceding,
    /// Until the next row. The last interval is as long as the one before it.
    Following,
    /// Since some start: a running total.
    Running,
}
