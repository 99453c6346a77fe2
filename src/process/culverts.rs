//! Culverts, after the FHWA's Hydraulic Design of Highway Culverts (HDS-5).
//!
//! The discharge is that of the levels which the step will leave. So it cannot overshoot, and does not limit the step.

use std::f64::consts::PI;

use super::{
    hooks::{Attempt, Process, Setting},
    ledger::{AccountKind, Ledger},
    spots::{Spots, flux_depth},
};
use crate::{
    error::{Error, Expect, Place, Result},
    field::Field,
    grid::{Axis, MacGrid},
    link::agreed,
    operators::{Line, ViscousStencil, shore::MOST_DRAWN, site::Site},
    real::{Real, add_unbiased, is_plain, root},
    rows::{Blocks, Row, Tiles},
    scheme::Frame,
    state::Water,
    terrain::TerrainSite,
};

/// K, M, c and Y of HDS-5's table of inlets: a concrete pipe with a square edge in a headwall, and a box with
/// wingwalls at 90°.
const PIPE_INLET: [f64; 4] = [0.0098, 2.0, 0.0398, 0.67];
const BOX_INLET: [f64; 4] = [0.061, 0.75, 0.04, 0.8];
/// HDS-5's entrance loss for those inlets, and a usual Manning's n for concrete.
const SQUARE_EDGE: f64 = 0.5;
const CONCRETE: f64 = 0.013;
/// HDS-5's Ku, which takes Q / (A √D) to feet, and the values of that between which an inlet becomes submerged.
const TO_FEET: f64 = 1.811;
const SUBMERGING: [f64; 2] = [3.5, 4.0];
/// HDS-5's correction of the headwater for the barrel's slope.
const SLOPE_TERM: f64 = -0.5;
/// The headwater, over the rise, between which outlet control passes from a backwater step to HDS-5's full barrel.
/// HDS-5 allows that down to the second; the first is where it would stop passing water.
const FILLING: [f64; 2] = [0.5, 0.75];
/// The most that a step takes of the water that stays in a cell, so that round-off cannot overdraw it.
const MOST_TAKEN: f64 = 0.9;
/// The most of a depth that the viscous pressure counts for. More than that is a shock, and no smooth inflow.
const MOST_VISCOUS: f64 = 0.25;
/// Halvings that find a critical depth to 10⁻¹² of its range.
const HALVINGS: usize = 40;
/// The turns that culverts with a cell in common take, each with the others' latest discharges.
const TURNS: usize = 8;

/// A barrel between two cells, under inlet or outlet control as in the FHWA's HDS-5.
///
/// Its [`Account`](crate::Account) has what passed from the first end to the second as inflow, and back as outflow.
///
/// ```
/// use shallow_water::forcing::Culvert;
/// let outfall = Culvert::round([[95.0, 40.0], [125.0, 40.0]], 1.2).with_inverts([9.0, 8.9]).one_way();
/// ```
#[derive(Clone, Debug)]
pub struct Culvert {
    ends: [[f64; 2]; 2],
    /// None for a pipe.
    width: Option<f64>,
    rise: f64,
    inverts: Option<[f64; 2]>,
    manning: f64,
    entrance_loss: f64,
    inlet: [f64; 4],
    is_one_way: bool,
}

impl Culvert {
    /// A concrete pipe with square edges in headwalls, from the bed at one end to the bed at the other.
    pub fn round(ends: [[f64; 2]; 2], diameter: f64) -> Self {
        let (manning, entrance_loss, inlet) = (CONCRETE, SQUARE_EDGE, PIPE_INLET);
        Self { ends, width: None, rise: diameter, inverts: None, manning, entrance_loss, inlet, is_one_way: false }
    }

    /// A box, otherwise like [`round`](Self::round).
    pub fn rectangular(ends: [[f64; 2]; 2], width: f64, height: f64) -> Self {
        Self { width: Some(width), inlet: BOX_INLET, ..Self::round(ends, height) }
    }

    /// Sets the level of the barrel's floor at each end.
    #[must_use]
    pub fn with_inverts(self, inverts: [f64; 2]) -> Self {
        Self { inverts: Some(inverts), ..self }
    }

    /// Sets the barrel's Manning's n, which is 0.013 by default.
    #[must_use]
    pub fn with_manning(self, manning: f64) -> Self {
        Self { manning, ..self }
    }

    /// Sets the share of the velocity head that is lost on entering under outlet control, which is 0.5 by default.
    #[must_use]
    pub fn with_entrance_loss(self, entrance_loss: f64) -> Self {
        Self { entrance_loss, ..self }
    }

    /// Sets the constants `[K, M, c, Y]` of inlet control, for form 1 of HDS-5's equations.
    #[must_use]
    pub fn with_inlet_control(self, inlet: [f64; 4]) -> Self {
        Self { inlet, ..self }
    }

    /// Lets water pass only from the first end to the second, as a flap does.
    #[must_use]
    pub fn one_way(self) -> Self {
        Self { is_one_way: true, ..self }
    }

    fn check(&self) -> Result<()> {
        Expect::Positive.check(self.width.map_or("the diameter", |_| "the height"), self.rise)?;
        Expect::Positive.check("the width", self.width.unwrap_or(self.rise))?;
        Expect::NonNegative.check("Manning's n", self.manning)?;
        Expect::NonNegative.check("the entrance loss", self.entrance_loss)?;
        for (index, &invert) in self.inverts.iter().flatten().enumerate() {
            Expect::Finite.check_at("the invert", invert, Place::Index(index))?;
        }
        self.inlet.iter().enumerate().try_for_each(|(index, &constant)| {
            Expect::Positive.check_at("the constant of inlet control", constant, Place::Index(index)).map(drop)
        })
    }

    /// The area, the wetted perimeter and the width of the surface at some `depth`.
    fn section(&self, depth: f64) -> [f64; 3] {
        let (rise, depth) = (self.rise, depth.min(self.rise));
        match self.width {
            Some(width) => [width * depth, width + 2.0 * depth + if depth < rise { 0.0 } else { width }, width],
            None => {
                let (angle, surface) = (2.0 * (depth / rise).sqrt().asin(), 2.0 * (depth * (rise - depth)).sqrt());
                let area = 0.25 * (rise * rise * angle - surface * (rise - 2.0 * depth));
                [area.clamp(f64::MIN_POSITIVE, 0.25 * PI * rise * rise), rise * angle, surface]
            }
        }
    }

    /// The discharge that has this critical depth, and its velocity head. A box's walls are taken to go on upward.
    fn critical(&self, depth: f64, gravity: f64) -> [f64; 2] {
        let [area, _, surface] = self.width.map_or_else(|| self.section(depth), |width| [width * depth, 0.0, width]);
        [area * (gravity * area / surface).sqrt(), 0.5 * area / surface]
    }

    fn length(&self) -> f64 {
        (self.ends[1][0] - self.ends[0][0]).hypot(self.ends[1][1] - self.ends[0][1])
    }

    /// The headwater that inlet control needs for a `discharge` with this critical `head`.
    fn inlet_control(&self, discharge: f64, head: f64, fall: f64) -> f64 {
        let ([k, m, c, y], rise) = (self.inlet, self.rise);
        let intensity = TO_FEET * discharge / (self.section(rise)[0] * rise.sqrt());
        let (open, submerged) = (|| head / rise + k * intensity.powf(m), || c * intensity * intensity + y);
        rise * (blend(intensity, SUBMERGING, open, submerged) + SLOPE_TERM * fall / self.length())
    }

    /// The headwater that outlet control needs, given the one that there is and the tailwater.
    fn outlet_control(&self, discharge: f64, critical: f64, [head, tail]: [f64; 2], fall: f64, gravity: f64) -> f64 {
        let speed_head = |depth| (discharge / self.section(depth)[0]).powi(2) / (2.0 * gravity);
        let losses = |inlet: f64, outlet: f64| {
            let [area, perimeter, _] = self.section(0.5 * (inlet.min(self.rise) + outlet.min(self.rise)));
            let slope = (self.manning * discharge / area).powi(2) * (perimeter / area).powf(4.0 / 3.0);
            self.entrance_loss * speed_head(inlet) + slope * self.length() + speed_head(outlet)
        };
        let critical = critical.min(self.rise);
        let part_full = || {
            // The depth just inside is the headwater less the speed and the loss there.
            let inside = |depth| (head - (1.0 + self.entrance_loss) * speed_head(depth)).max(critical);
            tail.max(critical) + losses(inside(inside(head.max(critical))), tail.max(critical))
        };
        let full = || tail.max(0.5 * (critical + self.rise)) + losses(self.rise, self.rise);
        blend((head + fall.min(0.0)) / self.rise, FILLING, part_full, full) - fall
    }

    /// The discharge from the first of two ends, whose `levels` depend on it.
    fn discharge(&self, inverts: [f64; 2], levels: impl Fn(f64) -> [f64; 2], gravity: f64) -> f64 {
        let (fall, top) = (inverts[0] - inverts[1], levels(0.0)[0] - inverts[0]);
        // Searching for its critical depth spares a search for that within each try.
        let (mut low, mut high, mut found) = (0.0, if self.width.is_some() { top } else { top.min(self.rise) }, 0.0);
        for _ in 0..if top > 0.0 { HALVINGS } else { 0 } {
            let depth = 0.5 * (low + high);
            let [discharge, speed_head] = self.critical(depth, gravity);
            let [head, tail] = [0, 1].map(|end| levels(discharge)[end] - inverts[end]);
            let passes = head >= self.inlet_control(discharge, depth + speed_head, fall)
                && head >= self.outlet_control(discharge, depth, [head, tail], fall, gravity);
            if passes { (low, found) = (depth, discharge) } else { high = depth }
        }
        found
    }
}

/// `low()` below a range of `value`, `high()` above it, and a straight blend between.
fn blend(value: f64, [from, to]: [f64; 2], low: impl Fn() -> f64, high: impl Fn() -> f64) -> f64 {
    match (value - from) / (to - from) {
        ..=0.0 => low(),
        1.0.. => high(),
        share => (1.0 - share) * low() + share * high(),
    }
}

pub(crate) struct Culverts<T> {
    placed: Vec<Placed>,
    /// The cells at their ends, each once.
    cells: Vec<[isize; 2]>,
    spots: Spots,
    /// Those cells' faces: 4 n to 4 n + 3 are the west, east, south and north ones of cell n.
    faces: [Spots; 2],
    /// For each cell: its bed, the depth whose pressure the flow will leave there, the depth that may be taken, and the dual
    /// depths of its faces.
    read: Vec<[f64; 7]>,
    /// The depth that each cell gains in the step being tried, and that step's dither.
    gains: Vec<f64>,
    dither: T,
}

struct Placed {
    account: usize,
    culvert: Culvert,
    cells: [[isize; 2]; 2],
    areas: [f64; 2],
    /// The numbers of those cells.
    ends: [usize; 2],
    /// From the first end to the second, in the step being tried.
    volume: f64,
}

/// For each axis, the values on a cell's low and high face.
type Sides = [[f64; 2]; 2];

/// A cell's west, east, south and north faces.
fn faces_of([i, j]: [isize; 2]) -> [(Axis, [isize; 2]); 4] {
    [(Axis::X, [i, j]), (Axis::X, [i + 1, j]), (Axis::Y, [i, j]), (Axis::Y, [i, j + 1])]
}

/// See [`Culverts::read`].
fn read<T: Real>(attempt: &Attempt<'_, T>, water: &Water<T>, cell: [isize; 2]) -> [f64; 7] {
    let (on, depth) = (attempt.on, water.depth.plane.at(cell).as_f64());
    let mut read = [on.bed.plane.at(cell).as_f64(), depth, depth, 0.0, 0.0, 0.0, 0.0];
    let (mut velocities, mut fluxes) = ([[0.0; 2]; 2], [[0.0; 2]; 2]);
    for (k, (axis, face)) in faces_of(cell).into_iter().enumerate() {
        let (site, width) = (TerrainSite::new(on.terrain, face), on.grid().spacing(axis).width(cell[axis as usize]));
        let velocity = site.read_face(&water.velocity, axis, [0, 0]).as_f64();
        // A closed face with a velocity is a boundary's, whose flux is known only roughly.
        let carried = flux_depth(on, water, axis, face).map(T::as_f64);
        (velocities[k / 2][k % 2], fluxes[k / 2][k % 2]) = (velocity, velocity * carried.unwrap_or(depth));
        let drawn = [-1.0, 1.0][k % 2] * velocity * attempt.interval.length / width;
        read[1] -= drawn * carried.unwrap_or(depth);
        read[2] -= drawn.max(0.0) * carried.unwrap_or(MOST_DRAWN * depth);
        read[3 + k] = carried.map_or(0.0, |_| site.pair(&water.depth, axis).iter().map(|h| 0.5 * h.as_f64()).sum());
    }
    read[1] += viscous_head(on, cell, depth, velocities, fluxes);
    read[2] = if depth > attempt.constants.dry_depth.as_f64() { MOST_TAKEN * read[2].max(0.0) } else { 0.0 };
    read.map(|value| value + 0.0)
}

/// The scheme takes water that gathers at an end, or spreads from it, for a wave, and damps it with a pressure.
/// The water around feels that as part of the cell's level, and so must the culvert.
fn viscous_head<T: Real>(on: Setting<'_, T>, cell: [isize; 2], depth: f64, velocities: Sides, fluxes: Sides) -> f64 {
    let (gravity, widths) =
        (on.scheme.gravity(), Axis::BOTH.map(|axis| on.grid().spacing(axis).width(cell[axis as usize])));
    let jumps = |sides: Sides| sides.map(|[low, high]| high - low);
    let pressure = |k: usize| {
        let spread = |sides| T::of(jumps(sides)[k] + jumps(sides)[1 - k] * widths[k] / widths[1 - k]);
        let [low, high] = velocities[k].map(T::of);
        let stencil = ViscousStencil {
            velocities: Line::new([low, low, high, high]),
            fluxes: fluxes[k].map(T::of),
            depth: T::of(depth),
            celerity: root(T::of(gravity * depth)),
            expansion: spread(velocities),
            outflow: spread(fluxes),
        };
        on.scheme.parts.viscosity().pressure(stencil).as_f64()
    };
    let weights = jumps(fluxes).map(f64::abs);
    let head = (weights[0] * pressure(0) + weights[1] * pressure(1)) / ((weights[0] + weights[1]) * gravity * depth);
    if head.is_finite() { head.min(MOST_VISCOUS * depth).max(-MOST_VISCOUS * depth) } else { 0.0 }
}

impl Placed {
    /// Adds `times` its volume to the `gains` of its ends.
    fn give(&self, times: f64, gains: &mut [f64]) {
        gains[self.ends[0]] -= times * self.volume / self.areas[0];
        gains[self.ends[1]] += times * self.volume / self.areas[1];
    }

    /// Takes `times` its volume from what may be taken at its inlet.
    fn claim(&self, times: f64, read: &mut [[f64; 7]]) {
        let inlet = usize::from(self.volume < 0.0);
        read[self.ends[inlet]][2] -= times * self.volume.abs() / self.areas[inlet];
    }

    /// The volume that it passes in a `step`, given the `gains` that other culverts make.
    fn passes(&self, read: &[[f64; 7]], gains: &[f64], step: f64, gravity: f64) -> f64 {
        let Self { culvert, ends, areas, .. } = self;
        let levels = ends.map(|end| read[end][0] + (read[end][1] + gains[end]).max(0.0));
        let inverts = culvert.inverts.unwrap_or(ends.map(|end| read[end][0]));
        let [from, to] = if levels[0] >= levels[1] { [0, 1] } else { [1, 0] };
        let most = read[ends[from]][2] * areas[from];
        if most <= 0.0 || levels[from] == levels[to] || (culvert.is_one_way && from == 1) {
            return 0.0;
        }
        let left = |flow: f64| [levels[from] - flow * step / areas[from], levels[to] + flow * step / areas[to]];
        [1.0, -1.0][from] * (step * culvert.discharge([inverts[from], inverts[to]], left, gravity)).min(most)
    }
}

impl<T: Real> Culverts<T> {
    pub(crate) fn new() -> Self {
        let (placed, cells, read, gains, spots, faces) = Default::default();
        Self { placed, cells, spots, faces, read, gains, dither: T::zero() }
    }

    pub(crate) fn set(&mut self, name: &str, culvert: Culvert, on: Setting<'_, T>, ledger: &mut Ledger) -> Result<()> {
        if !is_plain::<T>() {
            return Err(Error::Conflict { reason: "a culvert carries no derivatives, so it needs plain f32 or f64" });
        }
        ledger.check_name(name, AccountKind::Culvert)?;
        culvert.check()?;
        let [first, second] = culvert.ends.map(|[x, y]| agreed(on.link, on.grid().locate(x, y)));
        let cells = [first?, second?].map(|cell| cell.map(|index| index as isize));
        if cells[0] == cells[1] {
            return Err(Error::Conflict { reason: "both ends of the culvert lie in one cell" });
        }
        let areas = cells.map(|[i, j]| on.grid().spacing(Axis::X).width(i) * on.grid().spacing(Axis::Y).width(j));
        let account = ledger.open(name, AccountKind::Culvert);
        let placed = Placed { account, culvert, cells, areas, ends: [0; 2], volume: 0.0 };
        match self.placed.iter_mut().find(|old| old.account == account) {
            Some(old) => *old = placed,
            None => self.placed.push(placed),
        }
        self.rebuild(on.grid());
        Ok(())
    }

    fn rebuild(&mut self, grid: &MacGrid) {
        self.cells = self.placed.iter().flat_map(|placed| placed.cells).collect();
        self.cells.sort_unstable();
        self.cells.dedup();
        for placed in &mut self.placed {
            placed.ends = placed.cells.map(|cell| self.cells.partition_point(|other| *other < cell));
        }
        self.spots = Spots::new(grid, self.cells.iter().copied().enumerate());
        self.faces = Axis::BOTH.map(|axis| {
            let faces = self.cells.iter().copied().flat_map(faces_of).enumerate();
            Spots::new(grid, faces.filter(|(_, face)| face.0 == axis).map(|(number, face)| (number, face.1)))
        });
        self.read.resize(self.cells.len(), [0.0; 7]);
        self.gains.resize(self.cells.len(), 0.0);
    }
}

impl<T: Real> Process<T> for Culverts<T> {
    fn remove(&mut self, account: usize, grid: &MacGrid) -> bool {
        let removed = self.placed.extract_if(.., |placed| placed.account == account).count();
        self.rebuild(grid);
        removed > 0
    }

    fn pin(&self, _: &MacGrid, tiles: &mut Tiles) {
        self.cells.iter().for_each(|&[i, j]| tiles.pin(i as usize..i as usize + 1, j as usize..j as usize + 1));
    }

    /// Both stages move the same volume. Every part reads all ends, and so finds the same.
    fn prepare(&mut self, attempt: &Attempt<'_, T>, stage: usize, water: &mut Water<T>) -> f64 {
        if stage > 0 {
            return 0.0;
        }
        let (on, held) = (attempt.on, attempt.on.grid().local_rows());
        for (&cell, values) in self.cells.iter().zip(&mut self.read) {
            *values = if held.contains(&(cell[1] as usize)) { read(attempt, water, cell) } else { [0.0; 7] };
        }
        on.link.sum(self.read.as_flattened_mut());
        self.gains.fill(0.0);
        self.placed.iter_mut().for_each(|placed| placed.volume = 0.0);
        for _ in 0..if self.cells.len() < 2 * self.placed.len() { TURNS } else { 1 } {
            for placed in &mut self.placed {
                placed.give(-1.0, &mut self.gains);
                placed.claim(-1.0, &mut self.read);
                placed.volume = placed.passes(&self.read, &self.gains, attempt.interval.length, on.scheme.gravity());
                placed.give(1.0, &mut self.gains);
                placed.claim(1.0, &mut self.read);
            }
        }
        // The turns leave round-off, which must not be taken from a dry cell.
        self.gains.fill(0.0);
        self.placed.iter().for_each(|placed| placed.give(1.0, &mut self.gains));
        self.dither = attempt.dither;
        0.0
    }

    fn wets(&self, frame: &Frame<'_, T>, j: isize) -> Blocks {
        self.spots.in_row(j).fold(Blocks::NONE, |all, (i, _)| all | frame.blocks_of(i - 1..i + 2))
    }

    fn supply(&self, frame: &Frame<'_, T>, [depth]: &mut [Row<T>; 1]) {
        self.spots
            .update(frame, frame.j, depth, |cell, depth| add_unbiased(depth, T::of(self.gains[cell]), self.dither));
    }

    /// What is taken takes its momentum along. Left behind, that would speed up what flows past an inlet.
    fn impose_velocities(&self, frame: &Frame<'_, T>, velocities: &mut [Row<T>; 2]) {
        let share = if frame.input.start.is_some() { 0.5 } else { 1.0 };
        for ((faces, row), j) in self.faces.iter().zip(velocities).zip([frame.j - 1, frame.j]) {
            faces.update(frame, j, row, |face, velocity| {
                let (taken, depth) = (-0.5 * share * self.gains[face / 4], self.read[face / 4][3 + face % 4]);
                let is_leaving = (velocity > T::zero()) == (face % 2 == 1);
                if is_leaving && taken > 0.0 && depth > 0.0 {
                    velocity * T::of(depth / (depth + taken))
                } else {
                    velocity
                }
            });
        }
    }

    fn accept(&mut self, _: &Attempt<'_, T>, _: &mut Field<T>, ledger: &mut Ledger) {
        for &Placed { account, volume, .. } in &self.placed {
            ledger.book(account, [volume.max(0.0), (-volume).max(0.0), 0.0]);
        }
    }

    fn supplied(&self, account: usize, depth: &mut Field<T>) -> bool {
        let Some(placed) = self.placed.iter().find(|placed| placed.account == account) else { return false };
        for (end, volume) in [-placed.volume, placed.volume].into_iter().enumerate() {
            if depth.row_range().contains(&(placed.cells[end][1] as usize)) {
                depth.plane.set(placed.cells[end], T::of(volume / placed.areas[end]));
            }
        }
        true
    }

    fn held_faces(&self) -> Vec<(usize, Axis, [isize; 2])> {
        let ends = self.placed.iter().flat_map(|placed| placed.cells.map(|cell| (placed.account, cell)));
        ends.flat_map(|(account, cell)| faces_of(cell).map(|(axis, face)| (account, axis, face))).collect()
    }
}
