//! When an observer records.

use crate::error::{Expect, Result};

/// Every state, or those at the multiples of an interval; each time once.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Schedule {
    interval: Option<f64>,
    last: Option<f64>,
}

/// The share of an interval by which round-off may move one of its multiples.
const SLACK: f64 = 1e-9;

impl Schedule {
    pub(crate) fn every(interval: f64) -> Result<Self> {
        Ok(Self { interval: Some(Expect::Positive.check("the interval", interval)?), last: None })
    }

    /// Whether to record the state at `time`, which then counts as recorded.
    pub(crate) fn is_due(&mut self, time: f64) -> bool {
        let due = match (self.interval, self.last) {
            (None, last) => last != Some(time),
            (Some(interval), None) => (time / interval - (time / interval).round()).abs() <= SLACK,
            (Some(interval), Some(last)) => (time / interval + SLACK).floor() > (last / interval + SLACK).floor(),
        };
        if due {
            self.last = Some(time);
        }
        due
    }

    pub(super) fn forget(&mut self) {
        self.last = None;
    }

    pub(crate) fn next_time(&self, now: f64) -> Option<f64> {
        self.interval.map(|interval| ((now / interval + SLACK).floor() + 1.0) * interval)
    }
}
