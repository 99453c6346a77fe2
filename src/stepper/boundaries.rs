//! Applies boundaries to the grid's sides, before each stage.

use std::ops::Range;

use super::{AccountKind, Scheme, budget::Ledger};
use crate::{
    error::{Error, Place, Result},
    field::Field,
    forcing::{
        Boundary, Condition, Drag,
        characteristics::{Crossing, Edge},
        stretch::{Moment, Port},
    },
    grid::{Axis, MacGrid, Side},
    link::{Link, share},
    operators::{
        FaceStencil, Line,
        site::{Metric, Site, Surveyed},
    },
    real::{Real, Total, max, root},
    state::Water,
    sweep::{SideFlow, Terrain, TerrainSite},
};

/// The values of an [`Edge`].
const EDGE_LEN: usize = 10;

pub(super) const NEEDS_FRICTION: Error = Error::Conflict { reason: "normal depth needs friction to be set" };

pub(crate) struct Boundaries<T> {
    pub(crate) stretches: Vec<Stretch<T>>,
    pub(crate) sides: [Option<SideFlow<T>>; 4],
    /// A value for each of [`cells`](Self::cells), set aside during a sweep.
    pub(super) aside: Vec<T>,
    gathered: Vec<T>,
    message: Vec<f64>,
}

pub(crate) struct Stretch<T> {
    pub(crate) account: usize,
    pub(crate) side: Side,
    pub(crate) faces: Range<usize>,
    pub(super) condition: Condition,
    pub(crate) ports: Vec<Port<T>>,
    /// The ports' velocities before the step, to put back if it fails.
    saved: Vec<T>,
    /// The inflow, outflow and shortfall of the step being tried.
    volumes: [f64; 3],
}

/// What boundaries read besides the water.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a, T: Real> {
    terrain: &'a Terrain<T>,
    bed: &'a Field<T>,
    drag: Option<&'a Drag<T>>,
    link: &'a dyn Link,
    scheme: &'a Scheme<T>,
}

impl<'a, T: Real> Ground<'a, T> {
    pub(super) fn new(
        terrain: &'a Terrain<T>,
        bed: &'a Field<T>,
        drag: &'a Option<Drag<T>>,
        link: &'a dyn Link,
        scheme: &'a Scheme<T>,
    ) -> Self {
        Self { terrain, bed, drag: drag.as_ref(), link, scheme }
    }

    fn gravity(self) -> T {
        T::of(self.scheme.gravity())
    }

    /// What flows into a `cell` on a side normal to `axis`, along that side and per unit length of it. The
    /// neighbours are taken at the cell's own level, since another process may hold them.
    fn sideways(self, water: &Water<T>, axis: Axis, cell: [isize; 2]) -> T {
        let (along, site) = (axis.other(), TerrainSite::new(self.terrain, cell));
        let (depth, bed) = (water.depth.plane.at(cell), self.bed.plane.at(cell));
        let [low, high] = [site, site.moved(along.orient(1, 0))].map(|face| {
            self.terrain.step_at(along, face.index).map_or_else(T::zero, |step_share| {
                let (beds, velocity) = (face.pair(self.bed, along), face.read_face(&water.velocity, along, [0, 0]));
                let [behind, ahead] = beds.map(|other| max(depth + (bed - other), T::zero()));
                let Metric { shares, inverse_distance, .. } = face.metric(along);
                let stencil = FaceStencil {
                    values: Line::new([behind, behind, ahead, ahead]),
                    velocity,
                    shares,
                    inverse_distance,
                };
                self.scheme.parts.face_depth(stencil, beds, step_share, self.gravity()) * velocity
            })
        });
        (low - high) * site.aspect(axis)
    }
}

/// The cell that is `inward` cells in from a side.
fn cell(grid: &MacGrid, side: Side, index: usize, inward: isize) -> [isize; 2] {
    let last = grid.shape()[side.axis() as usize] as isize - 1;
    side.axis().orient(if side.is_high() { last - inward } else { inward }, index as isize)
}

/// The face that is `inward` faces in from a side.
fn face(grid: &MacGrid, side: Side, index: usize, inward: isize) -> [isize; 2] {
    cell(grid, side, index, inward - isize::from(side.is_high()))
}

fn is_held(grid: &MacGrid, side: Side, index: usize) -> bool {
    grid.local_rows().contains(&(cell(grid, side, index, 0)[1] as usize))
}

/// Turns a velocity along the axis into an outward one, and back.
fn outward<T: Real>(side: Side, value: T) -> T {
    if side.is_high() { value } else { -value }
}

/// The middle of a face of a side.
fn place(grid: &MacGrid, side: Side, index: usize) -> Place {
    let (axis, along) = (side.axis(), face(grid, side, index, 0)[side.axis() as usize]);
    let [x, y] = axis.orient(grid.edges(axis)[along as usize], grid.spacing(axis.other()).centre(index));
    Place::Point { x, y }
}

impl<T: Real> Boundaries<T> {
    pub(super) fn new() -> Self {
        Self {
            stretches: Vec::new(),
            sides: [const { None }; 4],
            aside: Vec::new(),
            gathered: Vec::new(),
            message: Vec::new(),
        }
    }

    /// Checks a boundary against the grid and the other boundaries, and sets it under `name`.
    pub(super) fn set(
        &mut self,
        name: &str,
        boundary: Boundary,
        water: &Water<T>,
        ground: Ground<'_, T>,
        ledger: &mut Ledger,
    ) -> Result<()> {
        let (grid, side) = (&ground.terrain.grid, boundary.side);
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
        if matches!(boundary.condition, Condition::NormalDepth(_)) && ground.drag.is_none() {
            return Err(NEEDS_FRICTION);
        }
        let mut fluid: Vec<f64> = faces
            .clone()
            .map(|index| cell(grid, side, index, 0))
            .map(|[i, j]| grid.area(i as usize, j as usize))
            .collect();
        ground.link.sum(&mut fluid);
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
            stretch.capture_outside(water, ground, &mut self.gathered, &mut self.message);
        }
        match slot {
            Some(slot) => self.stretches[slot] = stretch,
            None => self.stretches.push(stretch),
        }
        self.rebuild_sides(grid);
        Ok(())
    }

    pub(super) fn rebuild_sides(&mut self, grid: &MacGrid) {
        self.sides = Side::ALL.map(|side| {
            let zeros = || vec![T::zero(); grid.shape()[side.axis().other() as usize]];
            self.stretches
                .iter()
                .any(|stretch| stretch.side == side)
                .then(|| SideFlow { flux: zeros(), velocity: zeros() })
        });
    }

    pub(super) fn capture_outside(&mut self, water: &Water<T>, ground: Ground<'_, T>) {
        self.stretches
            .iter_mut()
            .for_each(|stretch| stretch.capture_outside(water, ground, &mut self.gathered, &mut self.message));
    }

    /// The velocities of the held boundary faces.
    pub(super) fn velocities(&self, water: &Water<T>) -> Vec<Vec<T>> {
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

    pub(super) fn set_velocities(&self, water: &mut Water<T>, velocities: &[Vec<T>]) {
        self.stretches.iter().zip(velocities).for_each(|(stretch, velocities)| stretch.write(water, velocities));
    }

    /// The cells along the boundaries that are held here.
    pub(super) fn cells<'a>(&'a self, grid: &'a MacGrid) -> impl Iterator<Item = [usize; 2]> + 'a {
        let along = |stretch: &'a Stretch<T>| stretch.ports.iter().map(|port| cell(grid, stretch.side, port.index, 0));
        let cells = self.stretches.iter().flat_map(along).map(|cell| cell.map(|index| index as usize));
        cells.filter(|cell| grid.local_rows().contains(&cell[1]))
    }

    /// Starts a try at a step.
    pub(super) fn begin(&mut self, water: &Water<T>) {
        for stretch in &mut self.stretches {
            let (mut saved, plane) =
                (std::mem::take(&mut stretch.saved), water.velocity.planes()[stretch.side.axis() as usize]);
            saved.iter_mut().zip(stretch.held(water.depth.grid())).for_each(|(slot, face)| *slot = plane.at(face));
            (stretch.saved, stretch.volumes) = (saved, [0.0; 3]);
            stretch.ports.iter_mut().for_each(|port| port.passing = T::zero());
        }
    }

    /// Undoes what a failed try wrote into the state.
    pub(super) fn undo(&self, water: &mut Water<T>) {
        self.stretches.iter().for_each(|stretch| stretch.write(water, &stretch.saved));
    }

    pub(super) fn book(&mut self, ledger: &mut Ledger) {
        for stretch in &mut self.stretches {
            ledger.book(stretch.account, stretch.volumes);
            stretch.ports.iter_mut().for_each(|port| port.passed = port.passing);
        }
    }

    /// The mean flux of the last step through a face of a side; zero on a wall.
    pub(super) fn last_flux(&self, side: Side, index: usize) -> T {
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

    /// Finds the flow through every boundary for a stage that counts for `share` of the step, and writes its
    /// velocities into `water`. Gives the greatest rate of change that the boundaries cause.
    pub(super) fn impose(
        &mut self,
        water: &mut Water<T>,
        ground: Ground<'_, T>,
        moment: Moment<T>,
        [share, step]: [f64; 2],
    ) -> f64 {
        let (grid, mut rate) = (&ground.terrain.grid, 0.0);
        for slot in 0..self.stretches.len() {
            let ends = self.meets(self.stretches[slot].side, grid);
            let stretch = &mut self.stretches[slot];
            let (side, axis) = (stretch.side, stretch.side.axis());
            let width = grid.spacing(axis).width(cell(grid, side, 0, 0)[axis as usize]);
            stretch.gather(water, ground, ends, &mut self.gathered, &mut self.message);
            stretch.condition.impose(&mut stretch.ports, Moment { width: T::of(width), ..moment });
            let (peak, mut volumes) =
                (T::of(stretch.condition.peak_level(moment.from, moment.to)), [Total::default(); 2]);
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
            let demand = stretch.condition.demand(moment.from, moment.to);
            // Sharing a demand among the faces leaves round-off, which is no shortfall.
            let is_short = outflow < demand * (1.0 - T::epsilon().as_f64().sqrt());
            let flows = [inflow, outflow, if is_short { demand - outflow } else { 0.0 }];
            stretch.volumes.iter_mut().zip(flows).for_each(|(volume, flow)| *volume += share * step * flow);
        }
        rate
    }
}

impl<T: Real> Stretch<T> {
    /// The columns and rows of the cells along it.
    pub(super) fn cells(&self, grid: &MacGrid) -> [Range<usize>; 2] {
        let along = cell(grid, self.side, 0, 0)[self.side.axis() as usize] as usize;
        self.side.axis().orient(along..along + 1, self.faces.clone())
    }

    fn held(&self, grid: &MacGrid) -> impl Iterator<Item = [isize; 2]> {
        self.ports
            .iter()
            .filter(|port| is_held(grid, self.side, port.index))
            .map(|port| face(grid, self.side, port.index, 0))
    }

    fn write(&self, water: &mut Water<T>, velocities: &[T]) {
        let plane = &mut *water.velocity.planes_mut()[self.side.axis() as usize];
        self.held(water.depth.grid()).zip(velocities).for_each(|(face, &velocity)| plane.set(face, velocity));
    }

    /// Sets the velocity along the side just beyond it. Water enters along the normal, except through
    /// an open side, where it keeps its course.
    fn set_courses(&self, water: &mut Water<T>, grid: &MacGrid) {
        let (side, axis) = (self.side, self.side.axis());
        let tangential = &mut *water.velocity.planes_mut()[axis.other() as usize];
        let held = grid.local_rows().start..grid.local_rows().end + usize::from(axis == Axis::X);
        let turns =
            |port: &Port<T>| port.crossing.velocity < T::zero() && !matches!(self.condition, Condition::Open(_));
        // Two ports share each value, and the one that takes water in decides.
        for port in self.ports.iter().filter(|port| !turns(port)).chain(self.ports.iter().filter(|port| turns(port))) {
            for index in [port.index, port.index + 1] {
                let [ghost, inside] = [-1, 0].map(|inward| cell(grid, side, index, inward));
                if held.contains(&(inside[1] as usize)) {
                    tangential.set(ghost, if turns(port) { T::zero() } else { tangential.at(inside) });
                }
            }
        }
    }

    fn capture_outside(
        &mut self,
        water: &Water<T>,
        ground: Ground<'_, T>,
        gathered: &mut Vec<T>,
        message: &mut Vec<f64>,
    ) {
        self.gather(water, ground, [true; 2], gathered, message);
        self.ports.iter_mut().for_each(|port| port.outside = port.edge.inside(ground.gravity()));
    }

    /// Reads each port's edge. Every part gets all of them, and so computes the same flow. `ends` says whether the
    /// sides at the two ends of this one have a boundary there.
    fn gather(
        &mut self,
        water: &Water<T>,
        ground: Ground<'_, T>,
        ends: [bool; 2],
        gathered: &mut Vec<T>,
        message: &mut Vec<f64>,
    ) {
        let (grid, side, axis) = (&ground.terrain.grid, self.side, self.side.axis());
        let Metric { mut shares, inverse_distance, .. } =
            Metric::new(grid.spacing(axis), face(grid, side, 0, 1)[axis as usize]);
        if !side.is_high() {
            shares.0.iter_mut().for_each(|shares| shares.reverse());
        }
        let holds_level = matches!(self.condition, Condition::Level(_) | Condition::Reservoir(_));
        let last = grid.shape()[axis.other() as usize] - 1;
        gathered.clear();
        for port in &self.ports {
            if !is_held(grid, side, port.index) {
                gathered.extend([T::zero(); EDGE_LEN]);
                continue;
            }
            let reach = (1..3)
                .take_while(|&inward| ground.terrain.step_at(axis, face(grid, side, port.index, inward)).is_some())
                .count();
            let cells = [0, 1, 2].map(|inward| cell(grid, side, port.index, inward.min(reach) as isize));
            let [depths, beds] = [&water.depth, ground.bed].map(|field| cells.map(|cell| field.plane.at(cell)));
            let inner = face(grid, side, port.index, 1);
            let flow = ground.terrain.step_at(axis, inner).map_or([T::zero(); 2], |step_share| {
                // The face as the scheme sees it, with the axis turned outward.
                let velocity = outward(side, water.velocity.planes()[axis as usize].at(inner));
                let values = Line { far_behind: depths[2], behind: depths[1], ahead: depths[0], far_ahead: depths[0] };
                let stencil = FaceStencil { values, velocity, shares, inverse_distance };
                [velocity, ground.scheme.parts.face_depth(stencil, [beds[1], beds[0]], step_share, ground.gravity())]
            });
            // Two boundaries that meet in a corner would both pass on what comes.
            let is_in_corner = ends.into_iter().zip([0, last]).any(|(is_set, end)| is_set && port.index == end);
            let sideways =
                if holds_level && !is_in_corner { ground.sideways(water, axis, cells[0]) } else { T::zero() };
            let drag = ground.drag.map_or_else(T::zero, |drag| drag.coefficient.at(cells[0]));
            gathered.extend(depths.into_iter().chain(beds).chain(flow).chain([sideways, drag]));
        }
        share(ground.link, gathered, message);
        for (port, &[h0, h1, h2, z0, z1, z2, inner_velocity, inner_depth, sideways, drag]) in
            self.ports.iter_mut().zip(gathered.as_chunks::<EDGE_LEN>().0)
        {
            port.edge = Edge { depths: [h0, h1, h2], beds: [z0, z1, z2], inner_velocity, inner_depth, sideways, drag };
        }
    }
}
