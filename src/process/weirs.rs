//! Weirs. Their faces stay open to the scheme, and a weir only holds back what that would carry: a bound for free
//! flow, and an implicit drag for drowned flow. So it takes no water that is not there, and does not limit the step.

use super::{
    drag::brake,
    hooks::{Attempt, Interval, Process, Setting},
    ledger::{AccountKind, Ledger},
    series::Series,
    spots::{Spots, flux_depth},
};
use crate::{
    error::{Error, Expect, Place, Result, check_enough, check_length},
    field::Field,
    grid::{Axis, MacGrid},
    link::share,
    operators::site::Site,
    real::{Real, Total, max, min, root},
    rows::{Row, halo},
    scheme::Frame,
    state::Water,
    terrain::{Crest, TerrainSite},
};

/// In √m/s: critical flow over a broad crest, (2/3)^1.5 √g, to two figures.
const BROAD_CREST: f64 = 1.7;
/// The depth of critical flow as a share of its head. Tailwater below that has no effect.
const CRITICAL_SHARE: f64 = 2.0 / 3.0;
/// The head over a crest's height above which the bound fades, so that a crest on the ground holds nothing back.
/// It is a choice: so low a sill is roughness rather than a control.
const LOW_SILL: f64 = 4.0;

/// A levee, road, wall or gate: a line with a crest, thinner than a cell.
///
/// Free flow is C H^1.5 for each metre of the line, with H the head above the crest. Its
/// [`Account`](crate::Account) has what passed to the line's right as inflow, and to its left as outflow.
///
/// ```
/// use shallow_water::forcing::{Series, Weir};
/// let levee = Weir::with_heights([[0.0, 0.0], [40.0, 90.0]], [12.5, 12.1]).with_coefficient(1.5);
/// let breach = Weir::new([[40.0, 90.0], [45.0, 110.0]], Series::linear([(600.0, 12.1), (900.0, 9.0)])?.extended());
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Weir {
    /// Each has the height of each of its points, to which `crest` is added.
    pub(crate) lines: Vec<(Vec<[f64; 2]>, Vec<f64>)>,
    crest: Series,
    coefficient: f64,
}

impl Weir {
    /// A level crest along the line through `points`. One that changes with time is a gate or a breach.
    pub fn new(points: impl Into<Vec<[f64; 2]>>, crest: impl Into<Series>) -> Self {
        let points = points.into();
        let heights = vec![0.0; points.len()];
        Self { crest: crest.into(), ..Self::with_heights(points, heights) }
    }

    /// A crest that runs straight from its level at each point to that at the next.
    pub fn with_heights(points: impl Into<Vec<[f64; 2]>>, heights: impl Into<Vec<f64>>) -> Self {
        Self { lines: vec![(points.into(), heights.into())], crest: 0.0.into(), coefficient: BROAD_CREST }
    }

    /// Sets C, in √m/s. It is 1.7 by default, as for a broad crest.
    #[must_use]
    pub fn with_coefficient(self, coefficient: f64) -> Self {
        Self { coefficient, ..self }
    }

    /// The open faces that it crosses. Of several lines, some may miss the grid.
    fn crossings<T: Real>(&self, on: Setting<'_, T>) -> Result<Vec<Crossing>> {
        Expect::Positive.check("the weir's coefficient", self.coefficient)?;
        self.crest.check("the crest", Expect::Finite)?;
        let mut crossings = Vec::new();
        for (points, heights) in &self.lines {
            check_enough("the line", points.len(), 2)?;
            check_length("the list of heights", heights.len(), points.len())?;
            for (index, (&[x, y], &height)) in points.iter().zip(heights).enumerate() {
                for (what, value) in [("the line's x", x), ("the line's y", y), ("the crest", height)] {
                    Expect::Finite.check_at(what, value, Place::Index(index))?;
                }
            }
            crossings.extend(cross(on.grid(), points, heights));
        }
        let is_open = |at: &Crossing| at.is_held(on.grid()) && on.terrain.step_at(at.axis, at.face).is_some();
        if !on.link.any(crossings.iter().any(is_open)) {
            return Err(Error::Conflict { reason: "the line passes between no two cells that water could cross" });
        }
        Ok(crossings)
    }
}

/// Where a line passes between two cell centres.
#[derive(Clone, Copy)]
struct Crossing {
    axis: Axis,
    face: [isize; 2],
    /// +1 if the axis points to the right of the line, else −1.
    sign: f64,
    height: f64,
    /// The length of the face, and the length of crest that it stands for as a share of that.
    width: f64,
    share: f64,
}

impl Crossing {
    fn is_held(&self, grid: &MacGrid) -> bool {
        grid.local_rows().contains(&(self.face[1] as usize))
    }
}

/// Each face stands for its projection on the line. All are then scaled to make up the line's true length.
fn cross(grid: &MacGrid, points: &[[f64; 2]], heights: &[f64]) -> Vec<Crossing> {
    let (mut crossings, mut length, mut widest) = (Vec::new(), 0.0, 0.0_f64);
    for (ends, heights) in points.windows(2).zip(heights.windows(2)) {
        let run = [0, 1].map(|k| ends[1][k] - ends[0][k]);
        length += run[0].hypot(run[1]) * share_inside(grid, ends[0], run);
        for (axis, face, sign) in grid.faces_crossed(ends).unwrap_or_default() {
            let (k, across) = (axis.other() as usize, grid.spacing(axis.other()));
            let is_on_side = face[axis as usize] % grid.spacing(axis).cells() == 0;
            let Some(face) = grid.wrap(face.map(|index| index as isize)) else { continue };
            if is_on_side && !grid.is_periodic(axis) {
                continue;
            }
            let along = ((across.centre(face[k]) - ends[0][k]) / run[k]).clamp(0.0, 1.0);
            let (height, width) = (heights[0] + along * (heights[1] - heights[0]), across.width(face[k] as isize));
            let (face, share) = (face.map(|index| index as isize), run[k].abs() / run[0].hypot(run[1]));
            widest = widest.max(width);
            crossings.push(Crossing { axis, face, sign, height, width, share });
        }
    }
    // Each end may overhang by a cell. Any more is a stretch that parts no cells, as along a side.
    let projected = Total::of(crossings.iter().map(|at| at.width * at.share));
    let scale = length.min(projected + 2.0 * widest) / projected;
    crossings.iter_mut().for_each(|at| at.share *= scale);
    crossings
}

/// The share of a segment that lies within the grid's sides.
fn share_inside(grid: &MacGrid, start: [f64; 2], run: [f64; 2]) -> f64 {
    let [from, to] = Axis::BOTH.into_iter().fold([0.0_f64, 1.0], |[from, to], axis| {
        let (k, edges) = (axis as usize, grid.edges(axis));
        let [low, high] = [edges[0], edges[edges.len() - 1]].map(|edge| edge - start[k]);
        match run[k] {
            0.0 if low <= 0.0 && high >= 0.0 => [from, to],
            0.0 => [1.0, 0.0],
            run => [from.max((low / run).min(high / run)), to.min((low / run).max(high / run))],
        }
    });
    (to - from).max(0.0)
}

/// The water at a face, with the cell that it would come from first.
struct Approach<T> {
    depths: [T; 2],
    /// Of the crest above the two beds.
    heights: [T; 2],
    /// Its mass flux so far, per length of the face; zero if that is the other way.
    flux: T,
}

impl<T: Real> Approach<T> {
    /// The most that passes per length of the face, and the loss of level over the square of what does.
    fn law(&self, coefficient: T, share: T, gravity: T, dry_depth: T) -> [T; 2] {
        let (zero, one, [height, far_height]) = (T::zero(), T::one(), self.heights);
        let surface = self.depths[0] - height;
        if height <= zero {
            return [T::infinity(), zero];
        } else if surface <= dry_depth || share <= zero {
            return [zero, zero];
        }
        // The speed adds to the head, but no more than in critical flow.
        let (speed, critical) = (self.flux / (share * self.depths[0]), T::of(CRITICAL_SHARE));
        let head = min(surface + speed * speed / (gravity + gravity), surface / critical);
        let free = share * coefficient * head * root(head);
        // Drowned flow is m d √(H − d) for tailwater d, with the m that meets free flow at its maximum, d = ⅔ H.
        let tail = max(self.depths[1] - far_height, critical * head);
        let conveyance = share * coefficient * tail / (critical * root(one - critical));
        // That loses all the speed on the crest. Behind a low sill the stream keeps most, as in a sudden expansion.
        let lost = min(max(min(height, far_height), zero) / tail, one) / conveyance;
        [free * max(surface / (T::of(LOW_SILL) * height), one), lost * lost]
    }
}

/// What a stage does at a crossing: its mass flux, and then the greatest speed and the drag along the axis and against it.
type Hold<T> = [T; 5];

pub(crate) struct Weirs<T> {
    placed: Vec<Placed>,
    /// With the index of its weir, and sorted so that those of one face are together.
    crossings: Vec<(usize, Crossing)>,
    spots: [Spots; 2],
    holds: Vec<Hold<T>>,
    message: Vec<f64>,
}

struct Placed {
    account: usize,
    crest: Series,
    coefficient: f64,
    crossings: Vec<Crossing>,
    /// In the step being tried: the crest, and the volumes to the right and to the left.
    level: f64,
    volumes: [Total<f64>; 2],
}

impl<T: Real> Weirs<T> {
    pub(crate) fn new() -> Self {
        let spots = Default::default();
        Self { placed: Vec::new(), crossings: Vec::new(), spots, holds: Vec::new(), message: Vec::new() }
    }

    pub(crate) fn set(&mut self, name: &str, weir: Weir, on: Setting<'_, T>, ledger: &mut Ledger) -> Result<()> {
        ledger.check_name(name, AccountKind::Weir)?;
        let (crossings, Weir { crest, coefficient, .. }) = (weir.crossings(on)?, weir);
        let account = ledger.open(name, AccountKind::Weir);
        let placed = Placed { account, crest, coefficient, crossings, level: 0.0, volumes: Default::default() };
        match self.placed.iter_mut().find(|old| old.account == account) {
            Some(old) => *old = placed,
            None => self.placed.push(placed),
        }
        self.rebuild(on.grid());
        Ok(())
    }

    fn rebuild(&mut self, grid: &MacGrid) {
        let weirs = self.placed.iter().enumerate();
        self.crossings = weirs.flat_map(|(weir, placed)| placed.crossings.iter().map(move |&at| (weir, at))).collect();
        self.crossings.sort_by_key(|(_, at)| (at.axis as usize, at.face[1], at.face[0]));
        self.spots = Axis::BOTH.map(|axis| {
            let normal = self.crossings.iter().enumerate().filter(|(_, (_, at))| at.axis == axis);
            Spots::new(grid, normal.map(|(number, (_, at))| (number, at.face)))
        });
        self.holds.resize(self.crossings.len(), [T::zero(); 5]);
    }
}

impl Placed {
    /// `None` on a closed face. The drag acts for the given `time`.
    fn hold<T: Real>(&self, at: &Crossing, attempt: &Attempt<'_, T>, time: T, water: &Water<T>) -> Option<Hold<T>> {
        let (on, constants, axis, zero) = (attempt.on, attempt.constants, at.axis, T::zero());
        let (site, carried) = (TerrainSite::new(on.terrain, at.face), flux_depth(on, water, axis, at.face)?);
        let flux = carried * site.read_face(&water.velocity, axis, [0, 0]);
        let depths = site.pair(&water.depth, axis);
        let heights = site.pair(on.bed, axis).map(|bed| T::of(self.level + at.height) - bed);
        let pace = constants.gravity * time * site.metric(axis).inverse_distance;
        let [forward, backward] = [(0, flux), (1, -flux)].map(|(from, flux)| {
            let [depths, heights] = [depths, heights].map(|pair| [pair[from], pair[1 - from]]);
            let approach = Approach { depths, heights, flux: max(flux, zero) };
            let [most, loss] =
                approach.law(T::of(self.coefficient), T::of(at.share), constants.gravity, constants.dry_depth);
            let depth = if flux > zero { carried } else { depths[0] };
            [most, if most > zero && most.is_finite() { most / depth } else { most }, pace * loss * depth * depth]
        });
        // Adding zero drops the sign of a zero, as sharing it between processes does.
        Some([within(flux, forward[0], backward[0]) + zero, forward[1], forward[2], backward[1], backward[2]])
    }
}

/// `value`, bounded in each direction. NaN passes, so that it is reported rather than hidden.
fn within<T: Real>(value: T, forward: T, backward: T) -> T {
    max(T::zero() - backward, min(forward, value))
}

impl<T: Real> Process<T> for Weirs<T> {
    fn series(&self, ledger: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        self.placed.iter().for_each(|placed| show(ledger.name(placed.account), &placed.crest));
    }

    fn remove(&mut self, account: usize, grid: &MacGrid) -> bool {
        let removed = self.placed.extract_if(.., |placed| placed.account == account).count();
        self.rebuild(grid);
        removed > 0
    }

    fn crests(&self, interval: Interval, crests: &mut Vec<Crest>) {
        crests.extend(self.crossings.iter().map(|&(weir, Crossing { axis, face, height, .. })| Crest {
            axis,
            face,
            level: self.placed[weir].crest.mean(interval.from, interval.to) + height,
        }));
    }

    fn prepare(&mut self, attempt: &Attempt<'_, T>, stage: usize, water: &mut Water<T>) -> f64 {
        let Attempt { on, interval, constants, .. } = *attempt;
        if stage == 0 {
            for placed in &mut self.placed {
                (placed.level, placed.volumes) = (placed.crest.mean(interval.from, interval.to), Default::default());
            }
        } else {
            halo::refresh(on.grid(), [&mut water.depth.plane], on.link);
        }
        // The second stage brakes the mean of two, of which one has been braked.
        let time = constants.step * T::of([1.0, 0.5][stage]);
        for ((weir, at), hold) in self.crossings.iter().zip(&mut self.holds) {
            let own = at.is_held(on.grid()).then(|| self.placed[*weir].hold(at, attempt, time, water));
            let closed = [T::zero(), T::infinity(), T::zero(), T::infinity(), T::zero()];
            *hold = own.map_or([T::zero(); 5], |hold| hold.unwrap_or(closed));
        }
        share(on.link, self.holds.as_flattened_mut(), &mut self.message);

        // Water has to pass every line that crosses its face.
        let (mut first, length) = (0, interval.length * if on.scheme.two_stages { 0.5 } else { 1.0 });
        for lines in self.crossings.chunk_by(|(_, a), (_, b)| (a.axis, a.face) == (b.axis, b.face)) {
            let holds = &mut self.holds[first..first + lines.len()];
            let flux = holds.iter().fold(holds[0][0], |least, hold| within(least, hold[0].abs(), hold[0].abs()));
            for ((weir, at), hold) in lines.iter().zip(holds) {
                let volume = at.sign * flux.as_f64() * at.width * length;
                self.placed[*weir].volumes[usize::from(volume < 0.0)].add(volume.abs());
                hold[0] = flux;
            }
            first += lines.len();
        }
        0.0
    }

    fn impose_fluxes(&self, frame: &Frame<'_, T>, fluxes: &mut [Row<T>; 2]) {
        for ((spots, row), j) in self.spots.iter().zip(fluxes).zip([frame.j, frame.j + 1]) {
            // What is unbounded both ways is closed, and may belong to a boundary, or has no crest above the ground.
            let is_idle = |[_, forward, _, backward, _]: Hold<T>| forward.is_infinite() && backward.is_infinite();
            spots.update(frame, j, row, |at, flux| if is_idle(self.holds[at]) { flux } else { self.holds[at][0] });
        }
    }

    fn impose_velocities(&self, frame: &Frame<'_, T>, velocities: &mut [Row<T>; 2]) {
        for ((spots, row), j) in self.spots.iter().zip(velocities).zip([frame.j - 1, frame.j]) {
            spots.update(frame, j, row, |at, velocity| {
                let [_, forward, forward_drag, backward, backward_drag] = self.holds[at];
                let drag = if velocity < T::zero() { backward_drag } else { forward_drag };
                within(brake(velocity, T::zero(), drag), forward, backward)
            });
        }
    }

    fn accept(&mut self, _: &Attempt<'_, T>, _: &mut Field<T>, ledger: &mut Ledger) {
        for Placed { account, volumes: [right, left], .. } in &self.placed {
            ledger.book(*account, [right.value(), left.value(), 0.0]);
        }
    }

    fn held_faces(&self) -> Vec<(usize, Axis, [isize; 2])> {
        self.crossings.iter().map(|(weir, at)| (self.placed[*weir].account, at.axis, at.face)).collect()
    }
}
