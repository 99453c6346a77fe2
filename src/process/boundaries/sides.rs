//! Applies boundaries to the grid's sides and the edge of the data, before each stage.

use std::sync::Arc;

use super::{
    characteristics::Crossing,
    kinds::{Boundary, Condition},
    outline::Face,
    placed::{Claim, Shared, Stretch, holds_face, on_side},
    rim::Rim,
    stretch::{Moment, Port},
};
use crate::{
    error::{Error, Place, Result},
    field::Field,
    grid::{Axis, MacGrid, Side},
    process::{
        drag::Drag,
        hooks::{Attempt, Interval, Process, Setting},
        ledger::{AccountKind, Ledger},
        series::Series,
    },
    real::{Real, Total, max, root},
    rows::{Row, Tiles, halo},
    scheme::{Constants, Frame},
    state::Water,
};

const NEEDS_FRICTION: Error = Error::Conflict { reason: "normal depth needs friction to be set" };

const NOTHING_LEFT: Error = Error::Conflict { reason: "the other boundaries leave it no face of the edge" };

fn place(face: Face, grid: &MacGrid) -> Place {
    let [x, y] = face.middle(grid);
    Place::Point { x, y }
}

pub(crate) struct Boundaries<T> {
    pub(crate) stretches: Vec<Stretch<T>>,
    sides: [Option<SideFlow<T>>; 4],
    rim: Rim,
    shared: Shared<T>,
}

/// What the boundaries impose along one side, positive along the axis, and zero on its walls.
struct SideFlow<T> {
    flux: Vec<T>,
    velocity: Vec<T>,
}

impl<T: Real> Boundaries<T> {
    /// None yet, on a bed with this `drag`.
    pub(crate) fn new(drag: Option<Arc<Drag<T>>>) -> Self {
        let shared = Shared { drag, gathered: Vec::new(), message: Vec::new() };
        Self { stretches: Vec::new(), sides: [const { None }; 4], rim: Rim::default(), shared }
    }

    /// Takes note of the bed's new `drag`, unless that is none and a boundary needs it.
    pub(crate) fn set_drag(&mut self, drag: Option<Arc<Drag<T>>>, ledger: &Ledger) -> Result<()> {
        let normal = self.stretches.iter().find(|stretch| matches!(stretch.condition, Condition::NormalDepth(_)));
        if let (None, Some(stretch)) = (&drag, normal) {
            return Err(NEEDS_FRICTION.named(ledger.name(stretch.account)));
        }
        self.shared.drag = drag;
        Ok(())
    }

    /// Checks a boundary against the grid and the other boundaries, and sets it under `name`. Says whether
    /// that has taken it from some faces.
    pub(crate) fn set(
        &mut self,
        name: &str,
        boundary: Boundary,
        water: &Water<T>,
        on: Setting<'_, T>,
        ledger: &mut Ledger,
    ) -> Result<bool> {
        let grid = on.grid();
        ledger.check_name(name, AccountKind::Boundary)?;
        let claim = self.claim(name, &boundary, on, ledger)?;
        if matches!(boundary.condition, Condition::NormalDepth(_)) && self.shared.drag.is_none() {
            return Err(NEEDS_FRICTION);
        }
        let ports = claim.ports(on);
        if ports.is_empty() {
            let first = claim.stairs(grid).first().map(|&(face, _)| place(face, grid));
            return Err(first.map_or(NOTHING_LEFT, |place| Error::Solid { place }));
        }

        let account = ledger.open(name, AccountKind::Boundary);
        let saved = vec![T::zero(); ports.len()];
        let mut stretch = Stretch { account, claim, condition: boundary.condition, ports, saved, volumes: [0.0; 3] };
        let slot = self.stretches.iter().position(|other| other.account == account);
        let old = slot.map(|slot| &self.stretches[slot]).filter(|old| old.claim == stretch.claim);
        if let Some(old) = old {
            stretch.ports.clone_from(&old.ports);
        }
        // An open side that is only given a new wave keeps its still water.
        if !old.is_some_and(|old| matches!(old.condition, Condition::Open(_))) {
            stretch.capture_outside(water, on, &mut self.shared);
        }
        let has_moved = slot.is_some() && old.is_none();
        for other in self.stretches.iter_mut().filter(|other| other.account != account) {
            if let Claim::Edge { stairs, yields: true } = &mut other.claim {
                stairs.retain(|&(face, _)| !stretch.claim.holds(face, grid));
                other.ports.retain(|port| !stretch.claim.holds(port.face, grid));
            }
        }
        match slot {
            Some(slot) => self.stretches[slot] = stretch,
            None => self.stretches.push(stretch),
        }
        self.rebuild(grid);
        Ok(has_moved || self.stretches.iter().any(|other| other.claim.yields() && slot.is_none()))
    }

    /// The faces of a boundary, if the others leave them to it.
    fn claim(&self, name: &str, boundary: &Boundary, on: Setting<'_, T>, ledger: &Ledger) -> Result<Claim> {
        let grid = on.grid();
        let others = || self.stretches.iter().filter(|other| ledger.name(other.account) != name);
        let claim = match &boundary.edge {
            None => Claim::Side(boundary.side, boundary.faces(grid)?),
            Some(edge) => {
                boundary.condition.check()?;
                let (mut stairs, yields) = (edge.stairs(grid, on.link)?, edge.is_whole());
                stairs.retain(|&(face, _)| !(yields && others().any(|other| other.claim.holds(face, grid))));
                Claim::Edge { stairs, yields }
            }
        };
        let stairs = claim.stairs(grid);
        for other in others() {
            // The whole edge gives way, as long as it keeps a face.
            let gives_way = other.claim.yields() && other.ports.iter().any(|port| !claim.holds(port.face, grid));
            if let Some(&(face, _)) = stairs.iter().find(|(face, _)| !gives_way && other.claim.holds(*face, grid)) {
                return Err(Error::Overlap { other: ledger.name(other.account).to_owned(), place: place(face, grid) });
            }
        }
        Ok(claim)
    }

    fn rebuild(&mut self, grid: &MacGrid) {
        for slot in 0..self.stretches.len() {
            for number in 0..self.stretches[slot].ports.len() {
                self.stretches[slot].ports[number].is_in_corner =
                    self.meets_another(slot, self.stretches[slot].ports[number].face);
            }
        }
        self.stretches.iter_mut().filter(|stretch| stretch.side().is_none()).for_each(|edge| edge.apportion(grid));
        self.rim = Rim::new(&self.stretches, grid);
        self.sides = Side::ALL.map(|side| {
            let zeros = || vec![T::zero(); grid.shape()[side.axis().other() as usize]];
            self.stretches
                .iter()
                .any(|stretch| stretch.side() == Some(side))
                .then(|| SideFlow { flux: zeros(), velocity: zeros() })
        });
    }

    /// Takes the water along the open sides as what lies beyond them.
    pub(crate) fn capture_outside(&mut self, water: &Water<T>, on: Setting<'_, T>) {
        self.stretches.iter_mut().for_each(|stretch| stretch.capture_outside(water, on, &mut self.shared));
    }

    /// The velocities of the held boundary faces.
    pub(crate) fn velocities(&self, water: &Water<T>) -> Vec<Vec<T>> {
        self.stretches
            .iter()
            .map(|stretch| {
                stretch.held(water.depth.grid()).map(|(axis, face)| water.velocity.planes()[axis].at(face)).collect()
            })
            .collect()
    }

    pub(crate) fn set_velocities(&self, water: &mut Water<T>, velocities: &[Vec<T>]) {
        self.stretches.iter().zip(velocities).for_each(|(stretch, velocities)| stretch.write(water, velocities));
    }

    /// The cells along the boundaries that are held here.
    pub(crate) fn cells<'a>(&'a self, grid: &'a MacGrid) -> impl Iterator<Item = [usize; 2]> + 'a {
        let along = |stretch: &'a Stretch<T>| stretch.ports.iter().map(|port| port.face.cell);
        let cells = self.stretches.iter().flat_map(along).map(|cell| cell.map(|index| index as usize));
        cells.filter(|cell| grid.local_rows().contains(&cell[1]))
    }

    /// Shows the side and the cell of each held face of an account's boundary.
    pub(crate) fn each_port(&self, account: usize, grid: &MacGrid, show: &mut dyn FnMut(Side, [isize; 2])) {
        let ports =
            self.stretches.iter().filter(|stretch| stretch.account == account).flat_map(|stretch| &stretch.ports);
        let held = ports.filter(|port| grid.local_rows().contains(&(port.face.cell[1] as usize)));
        held.for_each(|port| show(port.face.side, port.face.cell));
    }

    /// Whether any lies on the edge of the data.
    pub(crate) fn has_edges(&self) -> bool {
        !self.rim.is_empty()
    }

    /// The mean flux of the last step through a face that is not open; zero on a wall.
    pub(crate) fn last_flux(&self, axis: Axis, [i, j]: [isize; 2]) -> T {
        let port = self.stretches.iter().find_map(|stretch| stretch.port([j, axis as isize, i]));
        port.map_or(T::zero(), |port| port.passed)
    }

    /// Whether a `face` of the stretch in this `slot` meets, in its cell, another boundary that water can cross.
    fn meets_another(&self, slot: usize, face: Face) -> bool {
        let flanks = Side::ALL.into_iter().filter(|side| side.axis() != face.side.axis());
        flanks.map(|side| Face { side, ..face }).any(|flank| {
            self.stretches.iter().enumerate().any(|(own, other)| {
                own != slot && !matches!(other.condition, Condition::Wall) && other.port(flank.key()).is_some()
            })
        })
    }

    /// Overwrites the boundary faces in `rows`, which hold x-faces of row `j[0]` and y-faces of row `j[1]`.
    fn overwrite(
        &self,
        frame: &Frame<'_, T>,
        j: [isize; 2],
        (pick, value): (impl Fn(&SideFlow<T>) -> &[T], impl Fn(&Port<T>) -> T),
        rows: &mut [Row<T>; 2],
    ) {
        let grid = &frame.input.terrain.grid;
        for (side, flow) in Side::ALL.into_iter().zip(&self.sides) {
            let Some(values) = flow.as_ref().map(&pick) else { continue };
            let (axis, along) = (side.axis(), grid.spacing(side.axis().other()));
            let face = if side.is_high() { grid.shape()[axis as usize] as isize } else { 0 };
            let value = |index| along.wrap(index).map_or_else(T::zero, |index| values[index]);
            match axis {
                Axis::X => frame.indices_of(face..face + 1).for_each(|(index, _)| rows[0][index] = value(j[0])),
                Axis::Y if j[1] == face => {
                    frame.indices_of(isize::MIN..isize::MAX).for_each(|(index, i)| rows[1][index] = value(i))
                }
                Axis::Y => {}
            }
        }
        if !self.rim.is_empty() {
            self.rim.overwrite((frame, j), &self.stretches, value, rows);
        }
    }
}

impl<T: Real> Process<T> for Boundaries<T> {
    fn remove(&mut self, account: usize, grid: &MacGrid) -> bool {
        let removed = self.stretches.extract_if(.., |stretch| stretch.account == account).count();
        self.rebuild(grid);
        removed > 0
    }

    fn series(&self, ledger: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        for stretch in &self.stretches {
            stretch.condition.series().for_each(|series| show(ledger.name(stretch.account), series));
        }
    }

    fn pin(&self, grid: &MacGrid, tiles: &mut Tiles) {
        let around = |[i, j]: [isize; 2]| [i, j].map(|index| index as usize..index as usize + 1);
        for stretch in &self.stretches {
            if let Claim::Side(side, faces) = &stretch.claim {
                let ([i, j], last) = (on_side(grid, *side, faces.start).cell, on_side(grid, *side, faces.end - 1).cell);
                tiles.pin(i as usize..last[0] as usize + 1, j as usize..last[1] as usize + 1);
            } else {
                // A face belongs to the cell to its east or north, which may lie in a tile of solid ground.
                let cells = stretch.ports.iter().map(|port| around(port.face.cell));
                cells.for_each(|[columns, rows]| tiles.pin_even_if_solid(columns, rows));
            }
        }
    }

    fn begin(&mut self, _: &Attempt<'_, T>, water: &Water<T>) -> f64 {
        for stretch in &mut self.stretches {
            let (mut saved, planes) = (std::mem::take(&mut stretch.saved), water.velocity.planes());
            let held = stretch.held(water.depth.grid());
            saved.iter_mut().zip(held).for_each(|(slot, (axis, face))| *slot = planes[axis].at(face));
            (stretch.saved, stretch.volumes) = (saved, [0.0; 3]);
            stretch.ports.iter_mut().for_each(|port| port.passing = T::zero());
        }
        0.0
    }

    /// Finds the flow through every boundary, and writes its velocities into `water`.
    fn prepare(&mut self, attempt: &Attempt<'_, T>, stage: usize, water: &mut Water<T>) -> f64 {
        let (Interval { from, to, length }, Constants { step, gravity, dry_depth }) =
            (attempt.interval, attempt.constants);
        // Two stages straddle the middle of the step; a single one has to aim at it.
        let (lead, share) = if attempt.on.scheme.two_stages { (T::zero(), 0.5) } else { (T::of(0.5) * step, 1.0) };
        let manning = self.shared.drag.as_ref().is_some_and(|drag| drag.manning);
        let moment = Moment { from, to, is_first_stage: stage == 0, lead, gravity, dry_depth, manning };
        let (on, grid, mut rate) = (attempt.on, attempt.on.grid(), 0.0);
        if stage > 0 && !self.rim.is_empty() {
            // The cells in from the edge may lie across a seam.
            halo::refresh(grid, [&mut water.depth.plane], on.link);
        }
        for stretch in &mut self.stretches {
            stretch.gather(water, on, &mut self.shared);
            stretch.condition.impose(&mut stretch.ports, moment);
            let (peak, mut volumes) = (T::of(stretch.condition.peak_level(from, to)), [Total::default(); 2]);
            let mut flow = stretch.side().and_then(|side| self.sides[side as usize].as_mut());
            for port in &mut stretch.ports {
                let (Crossing { depth, velocity }, axis) = (port.crossing, port.face.side.axis());
                if let Some(flow) = &mut flow {
                    let index = port.face.cell[axis.other() as usize] as usize;
                    (flow.flux[index], flow.velocity[index]) = (port.flux(), port.velocity());
                }
                port.passing = port.passing + T::of(share) * port.flux();
                volumes[usize::from(velocity > T::zero())]
                    .add(port.crossing.flux().abs().as_f64() * port.length.as_f64());
                let depth = max(peak - port.edge.beds[0], depth);
                if depth > moment.dry_depth {
                    rate = max((velocity.abs() + root(moment.gravity * depth)).as_f64() / port.draught, rate);
                }
                if holds_face(grid, port.face) {
                    water.velocity.planes_mut()[axis as usize].set(port.face.index(0), port.velocity());
                }
            }
            stretch.set_courses(water, grid);
            let [inflow, outflow] = volumes.map(Total::value);
            let demand = stretch.condition.demand(from, to);
            // Sharing a demand among the faces leaves round-off, which is no shortfall.
            let is_short = outflow < demand * (1.0 - T::epsilon().as_f64().sqrt());
            let flows = [inflow, outflow, if is_short { demand - outflow } else { 0.0 }];
            stretch.volumes.iter_mut().zip(flows).for_each(|(volume, flow)| *volume += share * length * flow);
        }
        rate
    }

    fn impose_fluxes(&self, frame: &Frame<'_, T>, fluxes: &mut [Row<T>; 2]) {
        self.overwrite(frame, [frame.j, frame.j + 1], (|side| &side.flux, Port::flux), fluxes);
    }

    fn supply(&self, frame: &Frame<'_, T>, [depth]: &mut [Row<T>; 1]) {
        if !self.rim.is_empty() {
            self.rim.clear_beyond(frame, depth);
        }
    }

    fn impose_velocities(&self, frame: &Frame<'_, T>, velocities: &mut [Row<T>; 2]) {
        self.overwrite(frame, [frame.j - 1, frame.j], (|side| &side.velocity, Port::velocity), velocities);
    }

    fn reject(&self, water: &mut Water<T>) {
        for stretch in &self.stretches {
            stretch.write(water, &stretch.saved);
            stretch.clear_courses(water);
        }
    }

    fn accept(&mut self, _: &Attempt<'_, T>, _: &mut Field<T>, ledger: &mut Ledger) {
        for stretch in &mut self.stretches {
            ledger.book(stretch.account, stretch.volumes);
            stretch.ports.iter_mut().for_each(|port| port.passed = port.passing);
        }
    }
}
