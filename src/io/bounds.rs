//! Upright rectangles around things, and how far apart they are.

#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub(super) least: [f64; 2],
    pub(super) greatest: [f64; 2],
}

impl Bounds {
    /// Around those of the points that are finite, if any are.
    pub(super) fn of(points: impl IntoIterator<Item = [f64; 2]>) -> Option<Self> {
        let finite = points.into_iter().filter(|point| point.iter().all(|coordinate| coordinate.is_finite()));
        finite.map(|point| Self { least: point, greatest: point }).reduce(|a, b| Self {
            least: [0, 1].map(|k| a.least[k].min(b.least[k])),
            greatest: [0, 1].map(|k| a.greatest[k].max(b.greatest[k])),
        })
    }

    /// Whether they share more than an edge.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        (0..2).all(|k| self.least[k] < other.greatest[k] && other.least[k] < self.greatest[k])
    }

    pub(super) fn distance(&self, other: &Self) -> f64 {
        let [x, y] =
            [0, 1].map(|k| (self.least[k] - other.greatest[k]).max(other.least[k] - self.greatest[k]).max(0.0));
        x.hypot(y)
    }
}

impl std::fmt::Display for Bounds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [[west, south], [east, north]] = [self.least, self.greatest].map(|point| point.map(|x| rounded(x, 8)));
        write!(f, "x from {west} to {east} and y from {south} to {north}")
    }
}

/// To so many significant `digits`.
pub(super) fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// A distance for a message.
pub(super) fn spoken(metres: f64) -> String {
    if metres < 1e4 { format!("{} m", rounded(metres, 3)) } else { format!("{} km", rounded(metres / 1e3, 3)) }
}
