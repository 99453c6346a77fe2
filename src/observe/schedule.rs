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
/// The same as a share of the time, which is the greater in a long run. It covers a time printed with 15 digits.
const RELATIVE_SLACK: f64 = 1e-14;

fn slack(intervals: f64) -> f64 {
    SLACK.max(RELATIVE_SLACK * intervals.abs())
}

/// The number of the last multiple of `interval` that `time` has reached.
fn passed(time: f64, interval: f64) -> f64 {
    (time / interval + slack(time / interval)).floor()
}

impl Schedule {
    pub(crate) fn every(interval: f64) -> Result<Self> {
        Ok(Self { interval: Some(Expect::Positive.check("the interval", interval)?), last: None })
    }

    /// Whether to record the state at `time`, which then counts as recorded.
    pub(crate) fn is_due(&mut self, time: f64) -> bool {
        let due = match (self.interval, self.last) {
            (None, last) => last != Some(time),
            (Some(interval), None) => (time / interval - (time / interval).round()).abs() <= slack(time / interval),
            (Some(interval), Some(last)) => passed(time, interval) > passed(last, interval),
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
        self.interval.map(|interval| (passed(now, interval) + 1.0) * interval)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_multiple_is_lost_in_a_long_run() {
        let mut schedule = Schedule::every(0.1).unwrap();
        for multiple in 45_000_000..45_001_000 {
            let time = f64::from(multiple) * 0.1;
            assert!(schedule.is_due(time), "{time}");
            assert_eq!(schedule.next_time(time), Some(f64::from(multiple + 1) * 0.1));
        }
    }
}
