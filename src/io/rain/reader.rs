//! The rates of each spell, read from the files when they are wanted.

use super::dataset::Dataset;
use super::record::Record;
use super::timeline::{Spell, Term};
use super::weights::Weights;
use crate::MacGrid;
use crate::io::bounds::rounded;
use crate::io::error::{Error, ErrorKind, Result};
use crate::io::gap_marks::is_mark;
use crate::io::series::Gaps;

/// In m: how far below zero the round-off of a model or of GRIB's packing leaves a depth.
const NOISE: f64 = 5e-5;

pub(super) struct Reader {
    pub(super) record: Record,
    pub(super) weights: Weights,
    /// The file that was read last, by its place among the sources. It keeps the chunks that span frames.
    open: Option<(usize, Dataset)>,
}

impl Reader {
    pub(super) fn new(record: &Record, grid: &MacGrid) -> Result<Self> {
        let may_be_dry = record.options.gaps == Gaps::Zero;
        let weights = Weights::new(&record.locator()?, [&record.pixels, &record.cells], grid, may_be_dry)?;
        Ok(Self { record: record.clone(), weights, open: None })
    }

    /// In m/s, for the pixels of the window. Those that lie on no ground have zero.
    pub(super) fn rates(&mut self, spell: Spell) -> Result<Vec<f64>> {
        let Some(term) = spell.rain else { return Ok(vec![0.0; self.weights.counts.len()]) };
        let earlier = spell.less.map(|less| self.scaled(less)).transpose()?;
        let mut rates = self.scaled(term)?;
        let quantum = |term: Term| self.record.sources[term.source].quantum() * term.factor;
        // Packing rounds each value by half a step, and a little more in single precision.
        let noise = NOISE / (spell.to - spell.from) + 0.75 * (quantum(term) + spell.less.map_or(0.0, quantum));
        for (pixel, rate) in rates.iter_mut().enumerate() {
            let (total, before) = (*rate, earlier.as_ref().map_or(0.0, |earlier| earlier[pixel]));
            *rate = match total - before {
                _ if !self.weights.counts[pixel] => 0.0,
                // Radars mark what they cannot see by small negative numbers.
                rate if rate.is_nan() || total.min(before) < -noise => match self.record.options.gaps {
                    Gaps::Zero => 0.0,
                    _ => {
                        return Err(self.fault(
                            spell,
                            pixel,
                            "has no data, or a negative value,",
                            "; gaps = \"zero\" counts it as dry",
                        ));
                    }
                },
                rate if rate < -noise => {
                    return Err(self.fault(
                        spell,
                        pixel,
                        "falls",
                        ", which a running total cannot; split the record where it restarts",
                    ));
                }
                rate => rate.max(0.0),
            };
        }
        Ok(rates)
    }

    /// The window of a stored frame, in SI units times the term's factor. NaN marks no data.
    pub(super) fn scaled(&mut self, term: Term) -> Result<Vec<f64>> {
        let source = &self.record.sources[term.source];
        let file = match self.open.take() {
            Some((open, file)) if open == term.source => file,
            _ => source.reopen()?,
        };
        let mut values = source.read(&file, term.frame, &self.weights.window)?;
        self.open = Some((term.source, file));
        for value in &mut values {
            *value = if is_mark(*value) { f64::NAN } else { *value * source.unit.size * term.factor };
        }
        Ok(values)
    }

    fn fault(&self, spell: Spell, pixel: usize, what: &str, remedy: &str) -> Error {
        let Record { sources, pixels, options, .. } = &self.record;
        let source = &sources[spell.rain.map_or(0, |term| term.source)];
        let [x, y] = pixels.point_at(self.weights.middle(pixel)).map(|coordinate| rounded(coordinate, 8));
        let [from, to] = [spell.from, spell.to].map(|time| options.spoken(time));
        let reason = format!("`{}` {what} over the terrain at ({x}, {y}), from {from} to {to}{remedy}", source.name());
        Error::from(ErrorKind::conflict(reason)).in_file(&source.path)
    }
}
