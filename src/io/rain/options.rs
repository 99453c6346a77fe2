//! What the user says of gridded rain.

use crate::io::date::Date;
use crate::io::series::{Gaps, Totals};

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub(super) variable: Option<String>,
    pub(super) unit: Option<String>,
    pub(super) system: Option<String>,
    pub(super) start: Option<Date>,
    pub(super) totals: Option<Totals>,
    pub(super) gaps: Gaps,
    pub(super) is_dry_beyond: bool,
}

impl Options {
    /// A time of the run, for a message.
    pub(super) fn spoken(&self, time: f64) -> String {
        let date = self.start.as_ref().and_then(|start| start.after(time).ok());
        date.map_or_else(|| format!("{time} s"), |date| date.to_string())
    }
}
