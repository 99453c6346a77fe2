//! What a stretch of a side can be.

use std::ops::Range;

use super::edge::DataEdge;
use crate::{
    error::{Error, Expect, Place, Result, check_enough, check_increasing},
    grid::{MacGrid, Side},
    process::series::Series,
};

/// A condition on a side of the grid, on a stretch of it, or [`on`](Self::on) the edge of the data. All of these are
/// walls until given one.
///
/// Each kind imposes only what the flow lets it: supercritical water leaves freely unless the water
/// outside is deep enough to push a jump upstream.
///
/// ```
/// use shallow_water::{Side, forcing::Boundary};
/// let inflow = Boundary::discharge(Side::West, 25.0).between(990.0, 1010.0);
/// ```
#[derive(Clone, Debug)]
pub struct Boundary {
    pub(crate) side: Side,
    between: Option<[f64; 2]>,
    pub(crate) edge: Option<DataEdge>,
    pub(crate) condition: Condition,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Wall,
    Outfall,
    /// With the level of the incoming wave, if there is one.
    Open(Option<Series>),
    Level(Series),
    Reservoir(Series),
    /// With the depth of a supercritical inflow, if that is known.
    Discharge(Series, Option<Series>),
    NormalDepth(f64),
    Rating(Vec<[f64; 2]>),
}

impl Boundary {
    fn new(side: Side, condition: Condition) -> Self {
        Self { side, between: None, edge: None, condition }
    }

    /// Nothing crosses: a way to close a boundary and keep its stretch.
    pub fn wall(side: Side) -> Self {
        Self::new(side, Condition::Wall)
    }

    /// Water and waves leave. Outside, the water stays as it was along the side when the boundary was
    /// first set: a lake keeps its level, a stream goes on flowing, and dry ground is an
    /// [`outfall`](Self::outfall).
    pub fn open(side: Side) -> Self {
        Self::new(side, Condition::Open(None))
    }

    /// Water falls freely over the edge, and none comes in, whatever lay along the side at the start.
    pub fn outfall(side: Side) -> Self {
        Self::new(side, Condition::Outfall)
    }

    /// An [`open`](Self::open) side through which a wave enters. `level` is that of the incoming wave
    /// alone, still water included; what is reflected inside leaves.
    pub fn wave(side: Side, level: impl Into<Series>) -> Self {
        Self::new(side, Condition::Open(Some(level.into())))
    }

    /// The level of the surface is imposed, so waves are reflected. Inflow is at most critical.
    pub fn level(side: Side, level: impl Into<Series>) -> Self {
        Self::new(side, Condition::Level(level.into()))
    }

    /// Still water at `level` lies beyond the side, so the head is held and not the surface. What enters speeds
    /// up as its surface falls, to at most the flow over a broad weir, 1.705 E^1.5 for a head E above the edge of
    /// the ground. What leaves does so as through [`level`](Self::level).
    pub fn reservoir(side: Side, level: impl Into<Series>) -> Self {
        Self::new(side, Condition::Reservoir(level.into()))
    }

    /// A total inflow in m³/s, shared along the stretch by conveyance. It enters dry or steep ground
    /// at critical depth. A negative value draws water out, at most at the critical rate; the budget
    /// reports the shortfall.
    pub fn discharge(side: Side, discharge: impl Into<Series>) -> Self {
        Self::new(side, Condition::Discharge(discharge.into(), None))
    }

    /// A [`discharge`](Self::discharge) that arrives supercritical, at `depth` above the stretch's
    /// lowest bed. The depth is not imposed while the water inside drowns it.
    pub fn supercritical_inflow(side: Side, discharge: impl Into<Series>, depth: impl Into<Series>) -> Self {
        Self::new(side, Condition::Discharge(discharge.into(), Some(depth.into())))
    }

    /// Water leaves as uniform flow down a channel of the given positive `slope` and of the friction
    /// at the side, which must be set first. The outflow is at most critical, as it is where the
    /// roughness is zero.
    pub fn normal_depth(side: Side, slope: f64) -> Self {
        Self::new(side, Condition::NormalDepth(slope))
    }

    /// The outflow in m³/s follows the level along straight lines through (level, discharge) points.
    /// It falls to zero at the lowest bed, and the last line goes on upwards.
    pub fn rating_curve(side: Side, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(side, Condition::Rating(points.into_iter().map(Into::into).collect()))
    }

    /// Keeps only the faces whose centres lie between two coordinates along the side, or else the one
    /// face at their middle.
    #[must_use]
    pub fn between(self, from: f64, to: f64) -> Self {
        Self { between: Some([from, to]), edge: None, ..self }
    }

    /// Moves it to a part of the edge of the data, whichever side it was made for. Where that runs at an angle to the
    /// grid, it carries the flow of its true length, along its true normal.
    ///
    /// ```
    /// use shallow_water::{Side, forcing::{Boundary, DataEdge}};
    /// let river = Boundary::discharge(Side::West, 25.0).on(DataEdge::along([[0.0, 40.0], [15.0, 70.0]]));
    /// let elsewhere = Boundary::outfall(Side::West).on(DataEdge::whole());
    /// ```
    #[must_use]
    pub fn on(self, edge: DataEdge) -> Self {
        Self { edge: Some(edge), ..self }
    }

    /// Checks the boundary, and gives the indices along the side of its faces.
    pub(crate) fn faces(&self, grid: &MacGrid) -> Result<Range<usize>> {
        self.condition.check()?;
        let (axis, along) = (self.side.axis(), grid.spacing(self.side.axis().other()));
        if grid.is_periodic(axis) {
            return Err(Error::Conflict { reason: "a periodic side cannot have a boundary" });
        }
        let Some([from, to]) = self.between else { return Ok(0..along.cells()) };
        if from.partial_cmp(&to) != Some(std::cmp::Ordering::Less) {
            return Err(Error::InvalidValue {
                what: "the end of the stretch",
                value: to,
                place: Place::Argument,
                expected: "greater than its start",
            });
        }
        let (faces, middle) = (along.centres_within(from, to), 0.5 * (from + to));
        let [x, y] =
            axis.orient(grid.edges(axis)[if self.side.is_high() { grid.spacing(axis).cells() } else { 0 }], middle);
        let nearest =
            along.locate(middle).map(|face| face..face + 1).ok_or(Error::Outside { place: Place::Point { x, y } });
        if faces.is_empty() { nearest } else { Ok(faces) }
    }
}

impl Condition {
    pub(crate) fn series(&self) -> impl Iterator<Item = &Series> {
        match self {
            Self::Open(level) => [level.as_ref(), None],
            Self::Level(level) | Self::Reservoir(level) => [Some(level), None],
            Self::Discharge(discharge, depth) => [Some(discharge), depth.as_ref()],
            Self::Wall | Self::Outfall | Self::NormalDepth(_) | Self::Rating(_) => [None; 2],
        }
        .into_iter()
        .flatten()
    }

    pub(super) fn check(&self) -> Result<()> {
        self.series().try_for_each(|series| series.check("the boundary's value", Expect::Finite))?;
        match self {
            Self::Discharge(_, Some(depth)) => depth.check("the inflow's depth", Expect::NonNegative),
            Self::NormalDepth(slope) => Expect::Positive.check("the slope", *slope).map(drop),
            Self::Rating(points) => {
                check_enough("the rating curve", points.len(), 2)?;
                check_increasing("the rating curve's level", points.iter().map(|point| point[0]))?;
                let (what, mut least) = ("the rating curve's discharge", 0.0);
                for (index, &[_, value]) in points.iter().enumerate() {
                    let place = Place::Index(index);
                    if Expect::NonNegative.check_at(what, value, place)? < least {
                        return Err(Error::InvalidValue { what, value, place, expected: "at least the one before" });
                    }
                    least = value;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
