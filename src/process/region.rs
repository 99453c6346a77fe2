//! Shapes that stand for cells.

use std::ops::Range;

use crate::{
    error::{Error, Expect, Place, Result, check_enough},
    grid::{Axis, MacGrid, nearest_on_segment},
};

/// The cells whose centres lie in a shape. A shape too small to hold a centre stands for the cell
/// that holds its middle.
#[derive(Clone, Debug, PartialEq)]
pub struct Region(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Circle([f64; 2], f64),
    Polygon(Vec<[f64; 2]>),
}

impl Region {
    /// The cell that holds (x, y).
    pub fn point(x: f64, y: f64) -> Self {
        Self::circle(x, y, 0.0)
    }

    /// A disc about (x, y).
    pub fn circle(x: f64, y: f64, radius: f64) -> Self {
        Self(Shape::Circle([x, y], radius))
    }

    /// A rectangle with the given extents.
    pub fn rectangle(x: Range<f64>, y: Range<f64>) -> Self {
        Self::polygon([[x.start, y.start], [x.end, y.start], [x.end, y.end], [x.start, y.end]])
    }

    /// A polygon with the given corners.
    pub fn polygon(corners: impl Into<Vec<[f64; 2]>>) -> Self {
        Self(Shape::Polygon(corners.into()))
    }

    /// The point to name in a message.
    pub(crate) fn place(&self) -> Place {
        let [x, y] = self.middle();
        Place::Point { x, y }
    }

    fn middle(&self) -> [f64; 2] {
        match &self.0 {
            Shape::Circle(centre, _) => *centre,
            Shape::Polygon(corners) => {
                [0, 1].map(|k| corners.iter().map(|corner| corner[k]).sum::<f64>() / corners.len() as f64)
            }
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        match &self.0 {
            Shape::Circle(_, radius) => drop(Expect::NonNegative.check("the radius", *radius)?),
            Shape::Polygon(corners) => {
                check_enough("the polygon", corners.len(), 3)?;
                for (index, corner) in corners.iter().enumerate() {
                    corner.iter().try_for_each(|&value| {
                        Expect::Finite.check_at("a corner", value, Place::Index(index)).map(drop)
                    })?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn holds(&self, [x, y]: [f64; 2]) -> bool {
        self.crossings(y).chunks_exact(2).any(|ends| (ends[0]..ends[1]).contains(&x))
    }

    /// From a point outside it.
    pub(crate) fn distance(&self, point: [f64; 2]) -> f64 {
        match &self.0 {
            Shape::Circle(centre, radius) => (point[0] - centre[0]).hypot(point[1] - centre[1]) - radius,
            Shape::Polygon(corners) => {
                let sides = corners.iter().zip(corners.iter().cycle().skip(1));
                sides.map(|(from, to)| nearest_on_segment(point, *from, *to).1).fold(f64::INFINITY, f64::min)
            }
        }
    }

    /// The region's cells, solid ones included, as rows and ranges of columns from south to north.
    pub(crate) fn runs(&self, grid: &MacGrid) -> Result<Vec<(usize, Range<usize>)>> {
        let [columns, rows] = Axis::BOTH.map(|axis| grid.spacing(axis));
        let [x, y] = self.middle();
        let middle = columns.locate(x).zip(rows.locate(y)).ok_or(Error::Outside { place: self.place() });
        self.check()?;
        let mut runs = Vec::new();
        for j in 0..rows.cells() {
            let spans = self.crossings(rows.centre(j));
            runs.extend(
                spans
                    .chunks_exact(2)
                    .map(|ends| (j, columns.centres_within(ends[0], ends[1])))
                    .filter(|run| !run.1.is_empty()),
            );
        }
        if runs.is_empty() { middle.map(|(i, j)| vec![(j, i..i + 1)]) } else { Ok(runs) }
    }

    /// Where the outline crosses the line at `y`, from west to east.
    fn crossings(&self, y: f64) -> Vec<f64> {
        match &self.0 {
            Shape::Circle(centre, radius) => {
                let half = (radius * radius - (y - centre[1]).powi(2)).sqrt();
                if half >= 0.0 { vec![centre[0] - half, (centre[0] + half).next_up()] } else { Vec::new() }
            }
            Shape::Polygon(corners) => {
                let sides =
                    corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(a, b)| (a[1] <= y) != (b[1] <= y));
                let mut crossings: Vec<f64> =
                    sides.map(|(a, b)| a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])).collect();
                crossings.sort_by(f64::total_cmp);
                crossings
            }
        }
    }
}
