//! Applies boundaries to the grid's sides, before each stage.

use std::sync::Arc;

use super::{
    characteristics::{Crossing, Edge},
    kinds::{Boundary, Condition},
    placed::{Shared, Stretch, cell, face, is_held, outward, place},
    stretch::{Moment, Port},
};
use crate::{
    error::{Error, Result},
    field::Field,
    grid::{Axis, MacGrid, Side},
    process::{
        drag::Drag,
        hooks::{Attempt, Interval, Process, Setting},
        ledger::{AccountKind, Ledger},
        series::Series,
    },
    real::{Real, Total, max, root},
    rows::{Row, Tiles},
    scheme::{Constants, Frame},
    state::Water,
};

const NEEDS_FRICTION: Error = Error::Conflict { reason: "normal depth needs friction to be set" };

pub(crate) struct Boundaries<T> {
    pub(crate) stretches: Vec<Stretch<T>>,
    sides: [Option<SideFlow<T>>; 4],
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
        Self { stretches: Vec::new(), sides: [const { None }; 4], shared }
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
        let (grid, side) = (on.grid(), boundary.side);
        ledger.check_name(name, AccountKind::Boundary)?;
        let faces = boundary.faces(grid)?;
        for other in self.stretches.iter().filter(|other| other.side == side && ledger.name(other.account) != name) {
            let first = faces.start.max(other.faces.start);
            if first < faces.end.min(other.faces.end) {
                return Err(Error::Overlap {
                    other: ledger.name(other.account).to_owned(),
                    place: place(grid, side, first),
                });
            }
        }
        if matches!(boundary.condition, Condition::NormalDepth(_)) && self.shared.drag.is_none() {
            return Err(NEEDS_FRICTION);
        }
        let mut fluid: Vec<f64> = faces
            .clone()
            .map(|index| cell(grid, side, index, 0))
            .map(|[i, j]| grid.area(i as usize, j as usize))
            .collect();
        on.link.sum(&mut fluid);
        let (none, zero, lengths) = (Crossing::none(), T::zero(), grid.spacing(side.axis().other()));
        let edge = Edge {
            depths: [zero; 3],
            beds: [zero; 3],
            inner_velocity: zero,
            inner_depth: zero,
            sideways: zero,
            drag: zero,
        };
        let port = |index: usize| Port {
            index,
            length: T::of(lengths.width(index as isize)),
            edge,
            outside: none,
            crossing: none,
            passing: zero,
            passed: zero,
            began_dry: true,
        };
        let ports: Vec<_> =
            faces.clone().zip(fluid).filter(|(_, area)| *area > 0.0).map(|(index, _)| port(index)).collect();
        if ports.is_empty() {
            return Err(Error::Solid { place: place(grid, side, faces.start) });
        }

        let account = ledger.open(name, AccountKind::Boundary);
        let saved = vec![zero; ports.len()];
        let mut stretch =
            Stretch { account, side, faces, condition: boundary.condition, ports, saved, volumes: [0.0; 3] };
        let slot = self.stretches.iter().position(|other| other.account == account);
        let old = slot.map(|slot| &self.stretches[slot]).filter(|old| (old.side, &old.faces) == (side, &stretch.faces));
        if let Some(old) = old {
            stretch.ports.clone_from(&old.ports);
        }
        // An open side that is only given a new wave keeps its still water.
        if !old.is_some_and(|old| matches!(old.condition, Condition::Open(_))) {
            stretch.capture_outside(water, on, &mut self.shared);
        }
        let has_moved = slot.is_some() && old.is_none();
        match slot {
            Some(slot) => self.stretches[slot] = stretch,
            None => self.stretches.push(stretch),
        }
        self.rebuild_sides(grid);
        Ok(has_moved)
    }

    fn rebuild_sides(&mut self, grid: &MacGrid) {
        self.sides = Side::ALL.map(|side| {
            let zeros = || vec![T::zero(); grid.shape()[side.axis().other() as usize]];
            self.stretches
                .iter()
                .any(|stretch| stretch.side == side)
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
                stretch
                    .held(water.depth.grid())
                    .map(|face| water.velocity.planes()[stretch.side.axis() as usize].at(face))
                    .collect()
            })
            .collect()
    }

    pub(crate) fn set_velocities(&self, water: &mut Water<T>, velocities: &[Vec<T>]) {
        self.stretches.iter().zip(velocities).for_each(|(stretch, velocities)| stretch.write(water, velocities));
    }

    /// The cells along the boundaries that are held here.
    pub(crate) fn cells<'a>(&'a self, grid: &'a MacGrid) -> impl Iterator<Item = [usize; 2]> + 'a {
        let along = |stretch: &'a Stretch<T>| stretch.ports.iter().map(|port| cell(grid, stretch.side, port.index, 0));
        let cells = self.stretches.iter().flat_map(along).map(|cell| cell.map(|index| index as usize));
        cells.filter(|cell| grid.local_rows().contains(&cell[1]))
    }

    /// Shows the side and the cell of each held face of an account's boundary.
    pub(crate) fn each_port(&self, account: usize, grid: &MacGrid, show: &mut dyn FnMut(Side, [isize; 2])) {
        for Stretch { side, ports, .. } in self.stretches.iter().filter(|stretch| stretch.account == account) {
            let held = ports.iter().filter(|port| is_held(grid, *side, port.index));
            held.for_each(|port| show(*side, cell(grid, *side, port.index, 0)));
        }
    }

    /// The mean flux of the last step through a face of a side; zero on a wall.
    pub(crate) fn last_flux(&self, side: Side, index: usize) -> T {
        let stretch = self.stretches.iter().find(|stretch| stretch.side == side && stretch.faces.contains(&index));
        let ports = stretch.map_or(&[][..], |stretch| &stretch.ports);
        ports.binary_search_by_key(&index, |port| port.index).map_or(T::zero(), |slot| ports[slot].passed)
    }

    /// Whether the low and the high end of a side meet a boundary that water can cross.
    fn meets(&self, side: Side, grid: &MacGrid) -> [bool; 2] {
        let corner = cell(grid, side, 0, 0)[side.axis() as usize] as usize;
        [false, true].map(|is_high| {
            self.stretches.iter().any(|other| {
                (other.side.axis(), other.side.is_high()) == (side.axis().other(), is_high)
                    && other.faces.contains(&corner)
                    && !matches!(other.condition, Condition::Wall)
            })
        })
    }

    /// Overwrites the boundary faces in `rows`, which hold x-faces of row `j[0]` and y-faces of row `j[1]`.
    fn overwrite(
        &self,
        frame: &Frame<'_, T>,
        j: [isize; 2],
        pick: impl Fn(&SideFlow<T>) -> &[T],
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
    }
}

impl<T: Real> Process<T> for Boundaries<T> {
    fn remove(&mut self, account: usize, grid: &MacGrid) -> bool {
        let removed = self.stretches.extract_if(.., |stretch| stretch.account == account).count();
        self.rebuild_sides(grid);
        removed > 0
    }

    fn series(&self, ledger: &Ledger, show: &mut dyn FnMut(&str, &Series)) {
        for stretch in &self.stretches {
            stretch.condition.series().for_each(|series| show(ledger.name(stretch.account), series));
        }
    }

    fn pin(&self, grid: &MacGrid, tiles: &mut Tiles) {
        self.stretches.iter().map(|stretch| stretch.cells(grid)).for_each(|[columns, rows]| tiles.pin(columns, rows));
    }

    fn begin(&mut self, _: &Attempt<'_, T>, water: &Water<T>) -> f64 {
        for stretch in &mut self.stretches {
            let (mut saved, plane) =
                (std::mem::take(&mut stretch.saved), water.velocity.planes()[stretch.side.axis() as usize]);
            saved.iter_mut().zip(stretch.held(water.depth.grid())).for_each(|(slot, face)| *slot = plane.at(face));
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
        let moment =
            Moment { from, to, is_first_stage: stage == 0, lead, width: T::one(), gravity, dry_depth, manning };
        let (on, grid, mut rate) = (attempt.on, attempt.on.grid(), 0.0);
        for slot in 0..self.stretches.len() {
            let ends = self.meets(self.stretches[slot].side, grid);
            let stretch = &mut self.stretches[slot];
            let (side, axis) = (stretch.side, stretch.side.axis());
            let width = grid.spacing(axis).width(cell(grid, side, 0, 0)[axis as usize]);
            stretch.gather(water, on, ends, &mut self.shared);
            stretch.condition.impose(&mut stretch.ports, Moment { width: T::of(width), ..moment });
            let (peak, mut volumes) = (T::of(stretch.condition.peak_level(from, to)), [Total::default(); 2]);
            let Some(flow) = &mut self.sides[side as usize] else { continue };
            for port in &mut stretch.ports {
                let Crossing { depth, velocity } = port.crossing;
                (flow.flux[port.index], flow.velocity[port.index]) =
                    (outward(side, port.crossing.flux()), outward(side, velocity));
                port.passing = port.passing + T::of(share) * flow.flux[port.index];
                volumes[usize::from(velocity > T::zero())]
                    .add(port.crossing.flux().abs().as_f64() * port.length.as_f64());
                let depth = max(peak - port.edge.beds[0], depth);
                if depth > moment.dry_depth {
                    rate = max((velocity.abs() + root(moment.gravity * depth)).as_f64() / width, rate);
                }
                if is_held(grid, side, port.index) {
                    water.velocity.planes_mut()[axis as usize]
                        .set(face(grid, side, port.index, 0), outward(side, velocity));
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
        self.overwrite(frame, [frame.j, frame.j + 1], |side| &side.flux, fluxes);
    }

    fn impose_velocities(&self, frame: &Frame<'_, T>, velocities: &mut [Row<T>; 2]) {
        self.overwrite(frame, [frame.j - 1, frame.j], |side| &side.velocity, velocities);
    }

    fn reject(&self, water: &mut Water<T>) {
        self.stretches.iter().for_each(|stretch| stretch.write(water, &stretch.saved));
    }

    fn accept(&mut self, _: &Attempt<'_, T>, _: &mut Field<T>, ledger: &mut Ledger) {
        for stretch in &mut self.stretches {
            ledger.book(stretch.account, stretch.volumes);
            stretch.ports.iter_mut().for_each(|port| port.passed = port.passing);
        }
    }
}
