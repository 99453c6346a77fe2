//! When a run records.

use crate::io::error::Result;
use crate::observe::Schedule;

/// The multiples of an interval, and the other times that a killed run had recorded after its checkpoint.
pub(super) struct Timetable {
    schedule: Schedule,
    /// The latest first.
    others: Vec<f64>,
}

impl Timetable {
    pub(super) fn new(interval: f64, mut recorded: Vec<f64>) -> Result<Self> {
        let schedule = Schedule::every(interval)?;
        // A multiple keeps its round-off, so that the steps stay those of an unbroken run.
        recorded.retain(|&time| !{ schedule }.is_due(time));
        recorded.sort_by(|a, b| b.total_cmp(a));
        Ok(Self { schedule, others: recorded })
    }

    pub(super) fn next_time(&self, now: f64) -> Option<f64> {
        self.schedule.next_time(now).into_iter().chain(self.others.last().copied()).reduce(f64::min)
    }

    /// Whether to record the state at `time`, which then counts as recorded.
    pub(super) fn is_due(&mut self, time: f64) -> bool {
        let waiting = self.others.len();
        while self.others.pop_if(|other| *other <= as_written(time)).is_some() {}
        self.schedule.is_due(time) || self.others.len() < waiting
    }
}

/// A multiple of an interval without its round-off: 0.15, not 0.15000000000000002.
pub(super) fn as_written(time: f64) -> f64 {
    format!("{time:.14e}").parse().unwrap_or(time)
}
