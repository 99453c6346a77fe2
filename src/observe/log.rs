//! The values that an observer has recorded.

use super::Schedule;
use crate::error::Result;

/// Values and their times, which increase.
#[derive(Clone, Debug)]
pub(crate) struct Log<V> {
    pub(crate) schedule: Schedule,
    pub(crate) times: Vec<f64>,
    pub(crate) values: Vec<V>,
}

impl<V> Default for Log<V> {
    fn default() -> Self {
        Self { schedule: Schedule::default(), times: Vec::new(), values: Vec::new() }
    }
}

impl<V> Log<V> {
    pub(crate) fn every(self, interval: f64) -> Result<Self> {
        Ok(Self { schedule: Schedule::every(interval)?, ..self })
    }

    /// Records `value` if it is due. If the clock has gone back, as to a checkpoint, the values from
    /// `time` on are dropped first.
    pub(crate) fn record(&mut self, time: f64, value: impl FnOnce() -> Result<V>) -> Result<()> {
        if self.times.last().is_some_and(|&last| time < last) {
            let kept = self.times.partition_point(|&earlier| earlier < time);
            self.times.truncate(kept);
            self.values.truncate(kept);
            self.schedule.forget();
        }
        if self.schedule.is_due(time) {
            self.values.push(value()?);
            self.times.push(time);
        }
        Ok(())
    }
}
