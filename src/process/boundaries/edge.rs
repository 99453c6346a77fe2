//! The parts of the edge of the data that a boundary can lie on.

use std::sync::Arc;

use super::outline::{Face, Runs, Stair, outline};
use crate::{
    error::{Error, Place, Result, check_enough},
    grid::{MacGrid, check_points, nearest_on_segment},
    link::Link,
    process::region::Region,
};

/// How far from a line its faces may lie, in diagonals of their cells: half of one for the stairs, and one for a
/// line that is drawn by hand.
const REACH: f64 = 1.5;
/// cos 60°. Where the edge turns further from a line than this at its ends, it is the bank of what the line crosses.
const LEAST_ALIGNMENT: f64 = 0.5;
/// A share of a cell that is more than the round-off of coordinates.
const SLIVER: f64 = 1e-6;

/// A part of the edge of the data, for [`Boundary::on`](super::Boundary::on).
///
/// That edge parts the fluid cells from the outside: what lies beyond the grid's sides, and the solid cells that are
/// joined to it through their faces. Holes are not outside, and stay walls.
#[derive(Clone, Debug)]
pub struct DataEdge {
    part: Part,
    /// Solid cells that are walls wherever they stand.
    pub(crate) built: Arc<Runs>,
}

#[derive(Clone, Debug)]
enum Part {
    Whole,
    Along(Vec<[f64; 2]>),
    Inside(Region),
}

impl DataEdge {
    fn new(part: Part) -> Self {
        Self { part, built: Arc::new([]) }
    }

    /// Every face that no other boundary takes, whether that is set before or after.
    pub fn whole() -> Self {
        Self::new(Part::Whole)
    }

    /// The faces along the line through `points`, within one and a half diagonals of a cell from it.
    pub fn along(points: impl Into<Vec<[f64; 2]>>) -> Self {
        Self::new(Part::Along(points.into()))
    }

    /// The faces whose middles lie in a region, or on its outline.
    pub fn inside(region: Region) -> Self {
        Self::new(Part::Inside(region))
    }

    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.part, Part::Whole)
    }

    /// Its faces on the whole grid, in the order of their keys.
    pub(super) fn stairs(&self, grid: &MacGrid, link: &dyn Link) -> Result<Vec<Stair>> {
        if crate::grid::Axis::BOTH.into_iter().any(|axis| grid.is_periodic(axis)) {
            return Err(Error::Conflict { reason: "a periodic grid can have boundaries only on its other sides" });
        }
        let chains = outline(grid, &self.built, link);
        if chains.is_empty() {
            return Err(Error::Conflict { reason: "no ground touches the outside" });
        }
        let mut stairs = match &self.part {
            Part::Whole => chains.concat(),
            Part::Along(points) => along(&chains, points, grid)?,
            Part::Inside(region) => inside(&chains, region, grid)?,
        };
        stairs.sort_by_key(|(face, _)| face.key());
        Ok(stairs)
    }
}

pub(super) fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn nearest(chains: &[Vec<Stair>], distance: impl Fn(Face) -> f64) -> (f64, Stair) {
    let all = chains.iter().flatten().map(|&stair| (distance(stair.0), stair));
    all.fold((f64::INFINITY, chains[0][0]), |best, other| if other.0 < best.0 { other } else { best })
}

fn missed((distance, (face, _)): (f64, Stair), grid: &MacGrid) -> Error {
    let [x, y] = face.middle(grid);
    Error::OffEdge { distance, place: Place::Point { x, y } }
}

fn inside(chains: &[Vec<Stair>], region: &Region, grid: &MacGrid) -> Result<Vec<Stair>> {
    region.check()?;
    let holds = |(face, _): &Stair| {
        let (middle, sliver) = (face.middle(grid), SLIVER * face.widths(grid)[0]);
        [-sliver, sliver].into_iter().any(|shift| region.holds([0, 1].map(|k| middle[k] + shift * face.normal()[k])))
    };
    let stairs: Vec<_> = chains.iter().flatten().copied().filter(holds).collect();
    if stairs.is_empty() {
        return Err(missed(nearest(chains, |face| region.distance(face.middle(grid))), grid));
    }
    Ok(stairs)
}

/// How a face lies to a line.
#[derive(Clone, Copy)]
struct Bearing {
    distance: f64,
    /// That of the nearest piece, to its right.
    normal: [f64; 2],
    is_past_an_end: bool,
}

fn bearing(point: [f64; 2], line: &[[f64; 2]]) -> Bearing {
    let pieces = line.windows(2).map(|ends| nearest_on_segment(point, ends[0], ends[1])).enumerate();
    let (k, (share, distance)) =
        pieces.fold((0, (0.0, f64::INFINITY)), |best, other| if other.1.1 < best.1.1 { other } else { best });
    let [x, y] = [0, 1].map(|axis| line[k + 1][axis] - line[k][axis]);
    let is_past = (k == 0 && share < 0.0) || (k + 2 == line.len() && share >= 1.0);
    let normal = [y / x.hypot(y), -x / x.hypot(y)];
    Bearing { distance, normal, is_past_an_end: is_past && line.first() != line.last() }
}

/// The faces get the line's own normal, so that their projections add up to its length.
fn along(chains: &[Vec<Stair>], points: &[[f64; 2]], grid: &MacGrid) -> Result<Vec<Stair>> {
    check_points(points)?;
    let mut line = points.to_vec();
    line.dedup();
    check_enough("the line", line.len(), 2)?;
    let bearing = |face: Face| bearing(face.middle(grid), &line);
    let reach = |face: Face| REACH * face.widths(grid)[0].hypot(face.widths(grid)[1]);
    let is_near = |((face, _), to): &(Stair, Bearing)| to.distance <= reach(*face) && !to.is_past_an_end;
    let is_aligned = |((_, normal), to): &(Stair, Bearing)| dot(*normal, to.normal).abs() > LEAST_ALIGNMENT;
    let turned_outward = |run: &[(Stair, Bearing)]| {
        let Some((first, last)) = run.iter().position(is_aligned).zip(run.iter().rposition(is_aligned)) else {
            return Vec::new();
        };
        let run = &run[first..=last];
        let sign = run.iter().map(|((_, normal), to)| dot(*normal, to.normal)).sum::<f64>().signum();
        run.iter().map(|((face, _), to)| (*face, to.normal.map(|part| sign * part))).collect()
    };
    let mut stairs = Vec::new();
    for chain in chains {
        let borne: Vec<_> = chain.iter().map(|&stair| (stair, bearing(stair.0))).collect();
        stairs.extend(borne.split(|stair| !is_near(stair)).flat_map(turned_outward));
    }
    if stairs.is_empty() {
        // A line shorter than a face stands for the nearest one.
        let (distance, stair) = nearest(chains, |face| bearing(face).distance);
        if distance > reach(stair.0) {
            return Err(missed((distance, stair), grid));
        }
        stairs = turned_outward(&[(stair, bearing(stair.0))]);
    }
    if stairs.is_empty() {
        return Err(Error::Conflict { reason: "the line runs across the edge of the data, and not along it" });
    }
    Ok(stairs)
}
