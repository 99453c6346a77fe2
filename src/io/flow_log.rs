//! The hydrograph of each account of the budget, as CSV.

use std::path::Path;

use super::Date;
use super::error::Result;
use super::gauge_log::GaugeLog;
use crate::Account;

pub(super) const FLOW_HEADER: &str = "time_s,name,discharge_m3_s\n";
/// The share of a volume that the sum of its rows may miss by round-off alone.
const ROUND_OFF: f64 = 4.0 * f64::EPSILON;

/// Each row has the volume that the earlier ones leave untold. So the file sums to the budget, and it is all that a
/// resumed run needs in order to write the same bytes.
pub(crate) struct FlowLog {
    pub(super) table: GaugeLog,
    /// The time of the last rows, and the volume of each account that the rows add up to.
    time: f64,
    told: Vec<f64>,
}

fn names(accounts: &[Account]) -> impl Iterator<Item = &str> {
    accounts.iter().map(|account| account.name.as_str())
}

impl FlowLog {
    pub(crate) fn create(path: &Path, accounts: &[Account], start: Option<&Date>) -> Result<Self> {
        let table = GaugeLog::create(path, FLOW_HEADER, names(accounts), start)?;
        Ok(Self { table, time: 0.0, told: vec![0.0; accounts.len()] })
    }

    /// As [`GaugeLog::open`].
    pub(crate) fn open(path: &Path, accounts: &[Account], start: Option<&Date>, now: f64) -> Result<(Self, Vec<f64>)> {
        let (table, times) = GaugeLog::open(path, FLOW_HEADER, names(accounts), start, now)?;
        let (mut span, mut told) = ([0.0; 2], vec![0.0; accounts.len()]);
        table.read_back(|time, found| {
            if time > span[1] {
                span = [span[1], time];
            }
            found.into_iter().for_each(|(account, discharge)| told[account] += discharge * (span[1] - span[0]));
        })?;
        Ok((Self { table, time: span[1], told }, times))
    }

    /// Appends the mean discharges since the last rows.
    pub(crate) fn write(&mut self, time: f64, accounts: &[Account]) -> Result<()> {
        let length = time - std::mem::replace(&mut self.time, time);
        let mean = |(account, told): (&Account, &mut f64)| {
            let untold = account.net() - *told;
            let discharge = if length > 0.0 && untold.abs() > ROUND_OFF * told.abs() { untold / length } else { 0.0 };
            *told += discharge * length;
            [discharge]
        };
        self.table.write(time, &accounts.iter().zip(&mut self.told).map(mean).collect::<Vec<_>>())
    }
}
