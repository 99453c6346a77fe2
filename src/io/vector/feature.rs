//! Points, lines and polygons, with what a file says of them.

use std::ops::Range;

use crate::io::Georeference;
use crate::io::bounds::Bounds;

/// A point, a line or a polygon.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// `[x, y]`
    Point([f64; 2]),
    /// A line through two or more points.
    #[non_exhaustive]
    Line {
        /// In the file's order.
        points: Vec<[f64; 2]>,
        /// The third coordinate of each as it is written, if all have one.
        heights: Option<Vec<f64>>,
    },
    /// Rings that each end where they start. What lies within an odd number of them is inside.
    Polygon(Vec<Vec<[f64; 2]>>),
}

impl Shape {
    /// A line from positions whose third coordinate may be NaN.
    pub(super) fn line(positions: Vec<[f64; 3]>) -> Self {
        let heights = positions.iter().map(|position| position[2].is_finite().then_some(position[2])).collect();
        Self::Line { points: positions.into_iter().map(|[x, y, _]| [x, y]).collect(), heights }
    }

    /// Closes the rings that are open.
    pub(in crate::io) fn polygon(mut rings: Vec<Vec<[f64; 2]>>) -> Self {
        rings.iter_mut().filter(|ring| ring.first() != ring.last()).for_each(|ring| ring.extend_from_within(..1));
        Self::Polygon(rings)
    }

    /// The point, the line or the rings.
    pub(in crate::io) fn paths(&self) -> Vec<&[[f64; 2]]> {
        match self {
            Self::Point(point) => vec![std::slice::from_ref(point)],
            Self::Line { points, .. } => vec![points],
            Self::Polygon(rings) => rings.iter().map(Vec::as_slice).collect(),
        }
    }

    pub(in crate::io) fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.paths().into_iter().flatten().copied()
    }

    pub(super) fn points_mut(&mut self) -> Vec<&mut [f64; 2]> {
        match self {
            Self::Point(point) => vec![point],
            Self::Line { points, .. } => points.iter_mut().collect(),
            Self::Polygon(rings) => rings.iter_mut().flatten().collect(),
        }
    }

    /// The cells whose centres lie inside a polygon, as rows `j` and ranges of columns. Other shapes have none.
    pub fn cells_inside(&self, cells: &Georeference) -> Vec<(usize, Range<usize>)> {
        let (Self::Polygon(rings), Some(bounds)) = (self, Bounds::of(self.points())) else { return Vec::new() };
        // The cells whose centres lie before a point.
        let column = |x: f64| ((cells.index_at([x, 0.0])[0] - 0.5).ceil() as usize).min(cells.nx());
        let [south, north] = [bounds.least, bounds.greatest].map(|point| cells.index_at(point)[1]);
        let mut runs = Vec::new();
        for j in south as usize..(north.ceil() as usize).min(cells.ny()) {
            let y = cells.coordinate(1, j as f64 + 0.5);
            let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
            let crossing = |(a, b): (&[f64; 2], &[f64; 2])| {
                ((a[1] <= y) != (b[1] <= y)).then(|| column(a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])))
            };
            let mut columns: Vec<usize> = sides.filter_map(crossing).collect();
            columns.sort_unstable();
            runs.extend(columns.chunks_exact(2).filter(|ends| ends[0] < ends[1]).map(|ends| (j, ends[0]..ends[1])));
        }
        runs
    }
}

/// One record of a [`Layer`](super::Layer).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Feature {
    /// Its place in the file, from 1.
    pub(in crate::io) number: usize,
    pub(in crate::io) shapes: Vec<Shape>,
    pub(in crate::io) attributes: Vec<(String, String)>,
}

impl Feature {
    /// Its parts: one, unless it is a multi-part geometry or has none.
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    /// The text of an attribute, whose name may be in any letter case; unless it is absent or empty.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let exact = self.attributes.iter().find(|(own, _)| own == name);
        let found = exact.or_else(|| self.attributes.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)));
        found.map(|(_, text)| text.trim()).filter(|text| !text.is_empty())
    }
}
