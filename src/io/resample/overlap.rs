//! The exact areas that a quadrilateral shares with the pixels, which are unit squares.

use std::ops::Range;

use crate::io::bounds::Bounds;

/// The share of a cell, or of a pixel, below which an overlap is round-off.
const SLIVER: f64 = 1e-9;

/// A cell among the pixels of a raster.
pub(in crate::io) struct Quad {
    corners: [[f64; 2]; 4],
    bounds: Bounds,
    /// Positive if the corners go anticlockwise.
    signed_area: f64,
    is_upright: bool,
}

impl Quad {
    /// Nothing, if a corner has no place.
    pub(super) fn new(corners: [[f64; 2]; 4]) -> Option<Self> {
        let [a, b, c, d] = corners;
        let signed_area = 0.5 * ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]));
        let is_upright = a[1] == b[1] && b[0] == c[0] && c[1] == d[1] && d[0] == a[0];
        signed_area.is_normal().then_some(Self { corners, bounds: Bounds::of(corners)?, signed_area, is_upright })
    }

    /// The same cell, so many `columns` further east.
    pub(in crate::io) fn shifted(&self, columns: f64) -> Option<Self> {
        Self::new(self.corners.map(|[x, y]| [x + columns, y]))
    }

    pub(in crate::io) fn area(&self) -> f64 {
        self.signed_area.abs()
    }

    /// The columns or the rows that it reaches, of the `count` that there are.
    pub(in crate::io) fn reach(&self, axis: usize, count: usize) -> Range<usize> {
        (self.bounds.least[axis] as usize).min(count)..(self.bounds.greatest[axis].ceil() as usize).min(count)
    }

    /// The area that it shares with a pixel within its reach.
    pub(in crate::io) fn overlap(&self, pixel: [usize; 2]) -> f64 {
        let [x, y] = pixel.map(|index| index as f64);
        let area = if self.is_upright {
            let length =
                |k: usize, start: f64| self.bounds.greatest[k].min(start + 1.0) - self.bounds.least[k].max(start);
            length(0, x) * length(1, y)
        } else {
            let corner = |k: usize| [self.corners[k % 4][0] - x, self.corners[k % 4][1] - y];
            (0..4).map(|k| area_west_of(corner(k), corner(k + 1))).sum::<f64>() * self.signed_area.signum()
        };
        if area > SLIVER * self.area().min(1.0) { area } else { 0.0 }
    }
}

/// The area of the unit square that lies west of an edge, negative if that runs south. By Green's
/// theorem these sum, around a polygon, to the area that it shares with the square.
fn area_west_of(from: [f64; 2], to: [f64; 2]) -> f64 {
    let [start, end] = [from[1], to[1]].map(|y| y.clamp(0.0, 1.0));
    if start == end {
        return 0.0;
    }
    let [a, b] = [start, end].map(|y| from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1]));
    let (west, east) = (a.min(b), a.max(b));
    let [first, last] = [west, east].map(|x| x.clamp(0.0, 1.0));
    let mean_width = match first == last {
        true => first,
        false => (0.5 * (first + last) * (last - first) + (east - 1.0).max(0.0)) / (east - west),
    };
    (end - start) * mean_width
}
