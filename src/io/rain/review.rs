//! A look at every frame before the run, so that none fails in it and no false unit passes for a flood.
//! Every part of a split grid finds the same.

use super::reader::Reader;
use super::timeline::Term;
use crate::io::bounds::rounded;
use crate::io::error::{Error, ErrorKind, Result};
use crate::link::{self, Link};

/// How many frames from all over the files are looked at, besides those of the run.
const SAMPLES: usize = 64;
const HOUR: f64 = 3600.0;

pub(in crate::io) struct Review {
    /// In m/s.
    pub(in crate::io) heaviest: f64,
    pub(in crate::io) doubt: Option<String>,
}

/// In m: twice the envelope of the world's greatest rainfalls, 422 mm × hours^0.475 (WMO-No. 1045).
fn most_rain(seconds: f64) -> f64 {
    2.0 * 0.422 * (seconds / HOUR).powf(0.475)
}

pub(super) fn agreed<V>(link: &dyn Link, result: Result<V>) -> Result<V> {
    Ok(link::agreed(link, result.map_err(Error::into_external))?)
}

impl Reader {
    pub(super) fn review(&mut self, link: &dyn Link) -> Result<Review> {
        let (mut heaviest, mut doubt, mut trend) = (0.0, None, Trend::default());
        for spell in self.record.spells.clone() {
            let Some(term) = spell.rain else { continue };
            let rates = agreed(link, self.rates(spell))?;
            let (rate, length) = (self.greatest(&rates, link), spell.to - spell.from);
            heaviest = rate.max(heaviest);
            doubt = doubt.or(self.judge(term.source, rate * length, length)?);
            if self.record.assumes_totals {
                trend.add(
                    rates.iter().map(|rate| rate * length).collect(),
                    self.record.sources[term.source].quantum(),
                    link,
                );
            }
        }
        let sampled = self.sample(link)?;
        if trend.is_running() || sampled.is_running() {
            let source = &self.record.sources[0];
            let advice = "its values hardly ever fall, as those of a running total; say which they are with \
                          totals = \"running\" or \"preceding\"";
            return Err(Error::from(ErrorKind::ambiguous(source.name(), advice)).in_file(&source.path));
        }
        Ok(Review { heaviest, doubt })
    }

    /// In a short run the drizzle before a storm may pass for rain in a false unit, and a running total for a steady
    /// rain. So frames beyond the run are looked at too, if they can be read.
    fn sample(&mut self, link: &dyn Link) -> Result<Trend> {
        let (record, mut trend) = (&self.record, Trend::default());
        let plain = record.spells.iter().find(|spell| spell.rain.is_some());
        let is_told = record.options.unit.is_some() && !record.assumes_totals;
        let Some(spell) = plain.filter(|_| !is_told && record.spells.iter().all(|spell| spell.less.is_none())) else {
            return Ok(trend);
        };
        let (length, mut frames) = (spell.to - spell.from, Vec::new());
        for (source, file) in record.sources.iter().enumerate() {
            let factor = if file.is_rate { length } else { 1.0 };
            frames.extend(
                file.moments.iter().enumerate().map(|(frame, moment)| (*moment, Term { source, frame, factor })),
            );
        }
        frames.sort_by(|a, b| a.0.time.total_cmp(&b.0.time));
        for &(moment, term) in frames.iter().step_by(frames.len().div_ceil(SAMPLES)) {
            let depths = self.scaled(term).unwrap_or_default();
            let own_length = moment.bounds.map_or(length, |[from, to]| length.max(to - from));
            self.judge(term.source, self.greatest(&depths, link), own_length)?;
            if self.record.assumes_totals {
                let counted =
                    depths.iter().zip(&self.weights.counts).map(|(&depth, &counts)| if counts { depth } else { 0.0 });
                trend.add(counted.collect(), self.record.sources[term.source].quantum(), link);
            }
        }
        Ok(trend)
    }

    fn greatest(&self, values: &[f64], link: &dyn Link) -> f64 {
        link.max(values.iter().zip(&self.weights.counts).filter(|pair| *pair.1).map(|pair| *pair.0).fold(0.0, f64::max))
    }

    /// More than can fall is an error, or a doubt if the user has vouched for the unit.
    fn judge(&self, source: usize, depth: f64, seconds: f64) -> Result<Option<String>> {
        if depth <= most_rain(seconds) {
            return Ok(None);
        }
        let source = &self.record.sources[source];
        let (name, unit, millimetres) = (source.name(), &source.unit.name, rounded(depth * 1e3, 3));
        let finding =
            format!("read in `{unit}`, `{name}` has {millimetres} mm in {seconds} s, more than has ever fallen");
        if self.record.options.unit.is_some() {
            return Ok(Some(finding));
        }
        let reason = format!("{finding}; give its true `unit`, or totals = \"running\" if it is a running total");
        Err(Error::from(ErrorKind::conflict(reason)).in_file(&source.path))
    }
}

/// How often the depths rise and fall from one frame to the next.
#[derive(Default)]
struct Trend {
    last: Vec<f64>,
    rises: usize,
    falls: usize,
}

impl Trend {
    fn add(&mut self, depths: Vec<f64>, quantum: f64, link: &dyn Link) {
        /// In m: a change that is no round-off.
        const CHANGE: f64 = 1e-6;
        let moves = |sign: f64| {
            link.any(depths.iter().zip(&self.last).any(|(new, old)| sign * (new - old) > CHANGE + 1.5 * quantum))
        };
        let (rises, falls) = (moves(1.0), moves(-1.0));
        self.rises += usize::from(rises && !falls);
        self.falls += usize::from(falls);
        self.last = depths;
    }

    /// Rain falls off about as often as it picks up. A running total does so only where it restarts.
    fn is_running(&self) -> bool {
        self.rises >= 3 && self.rises > 5 * self.falls
    }
}
