//! How the pixels in a cell become its value.

/// How the pixels in a cell become its value. Each counts by the area that it shares with the cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resampling {
    /// The mean of the pixels that have data.
    Mean,
    /// That mean where they cover half of the cell or more, and else no data: a terrain keeps its area.
    MeanWhereHalfCovered,
    /// The mean with zero for what has no data, unless nothing has: a depth keeps its volume.
    MeanWithZeros,
    /// The value that covers most, as for classes of land cover. Of equals, the least.
    Majority,
}

/// Areas that differ by less than this share are equal.
const ROUND_OFF: f64 = 1e-7;

impl Resampling {
    /// From the values and areas of the pixels with data, in a cell of some `area`.
    pub(super) fn combine(self, pixels: &mut [(f64, f64)], area: f64) -> f64 {
        let Some(&(first, _)) = pixels.first() else { return f64::NAN };
        let covered: f64 = pixels.iter().map(|(_, area)| area).sum();
        // Summing differences keeps every bit of a value that all share.
        let mean = || first + pixels.iter().map(|(value, area)| (value - first) * area).sum::<f64>() / covered;
        match self {
            Self::MeanWhereHalfCovered if covered < (0.5 - ROUND_OFF) * area => f64::NAN,
            Self::MeanWithZeros if covered < (1.0 - ROUND_OFF) * area => mean() * covered / area,
            Self::Majority => {
                pixels.sort_by(|a, b| a.0.total_cmp(&b.0));
                let classes =
                    pixels.chunk_by(|a, b| a.0 == b.0).map(|class| (class[0].0, class.iter().map(|p| p.1).sum()));
                let larger = |best: (f64, f64), next: (f64, f64)| {
                    if next.1 > best.1 + ROUND_OFF * covered { next } else { best }
                };
                classes.reduce(larger).map_or(first, |(class, _)| class)
            }
            _ => mean(),
        }
    }
}
