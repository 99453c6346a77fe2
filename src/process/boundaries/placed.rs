//! One boundary on the grid: its faces, and what it reads of the water beside them.

use std::{ops::Range, sync::Arc};

use super::{characteristics::Edge, kinds::Condition, stretch::Port};
use crate::{
    error::Place,
    grid::{Axis, MacGrid, Side},
    link::share,
    operators::{
        FaceStencil, Line,
        site::{Metric, Site, Surveyed},
    },
    process::{drag::Drag, hooks::Setting},
    real::{Real, max},
    state::Water,
    terrain::TerrainSite,
};

/// The values of an [`Edge`].
const EDGE_LEN: usize = 10;

pub(crate) struct Stretch<T> {
    pub(crate) account: usize,
    pub(crate) side: Side,
    pub(crate) faces: Range<usize>,
    pub(super) condition: Condition,
    pub(crate) ports: Vec<Port<T>>,
    /// The ports' velocities before the step, to put back if it fails.
    pub(super) saved: Vec<T>,
    /// The inflow, outflow and shortfall of the step being tried.
    pub(super) volumes: [f64; 3],
}

/// What all stretches use to read their edges.
pub(super) struct Shared<T> {
    pub(super) drag: Option<Arc<Drag<T>>>,
    pub(super) gathered: Vec<T>,
    pub(super) message: Vec<f64>,
}

/// The cell that is `inward` cells in from a side.
pub(super) fn cell(grid: &MacGrid, side: Side, index: usize, inward: isize) -> [isize; 2] {
    let last = grid.shape()[side.axis() as usize] as isize - 1;
    side.axis().orient(if side.is_high() { last - inward } else { inward }, index as isize)
}

/// The face that is `inward` faces in from a side.
pub(super) fn face(grid: &MacGrid, side: Side, index: usize, inward: isize) -> [isize; 2] {
    cell(grid, side, index, inward - isize::from(side.is_high()))
}

pub(super) fn is_held(grid: &MacGrid, side: Side, index: usize) -> bool {
    grid.local_rows().contains(&(cell(grid, side, index, 0)[1] as usize))
}

/// Turns a velocity along the axis into an outward one, and back.
pub(super) fn outward<T: Real>(side: Side, value: T) -> T {
    if side.is_high() { value } else { -value }
}

/// The middle of a face of a side.
pub(super) fn place(grid: &MacGrid, side: Side, index: usize) -> Place {
    let (axis, along) = (side.axis(), face(grid, side, index, 0)[side.axis() as usize]);
    let [x, y] = axis.orient(grid.edges(axis)[along as usize], grid.spacing(axis.other()).centre(index));
    Place::Point { x, y }
}

impl<T: Real> Stretch<T> {
    /// The columns and rows of the cells along it.
    pub(super) fn cells(&self, grid: &MacGrid) -> [Range<usize>; 2] {
        let along = cell(grid, self.side, 0, 0)[self.side.axis() as usize] as usize;
        self.side.axis().orient(along..along + 1, self.faces.clone())
    }

    pub(super) fn held(&self, grid: &MacGrid) -> impl Iterator<Item = [isize; 2]> {
        self.ports
            .iter()
            .filter(|port| is_held(grid, self.side, port.index))
            .map(|port| face(grid, self.side, port.index, 0))
    }

    pub(super) fn write(&self, water: &mut Water<T>, velocities: &[T]) {
        let plane = &mut *water.velocity.planes_mut()[self.side.axis() as usize];
        self.held(water.depth.grid()).zip(velocities).for_each(|(face, &velocity)| plane.set(face, velocity));
    }

    /// Sets the velocity along the side just beyond it. Water enters along the normal, except through
    /// an open side, where it keeps its course.
    pub(super) fn set_courses(&self, water: &mut Water<T>, grid: &MacGrid) {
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

    pub(super) fn capture_outside(&mut self, water: &Water<T>, on: Setting<'_, T>, shared: &mut Shared<T>) {
        self.gather(water, on, [true; 2], shared);
        self.ports.iter_mut().for_each(|port| port.outside = port.edge.inside(T::of(on.scheme.gravity())));
    }

    /// Reads each port's edge. Every part gets all of them, and so computes the same flow. `ends` says whether the
    /// sides at the two ends of this one have a boundary there.
    pub(super) fn gather(&mut self, water: &Water<T>, on: Setting<'_, T>, ends: [bool; 2], shared: &mut Shared<T>) {
        let (grid, side, axis) = (&on.terrain.grid, self.side, self.side.axis());
        let Metric { mut shares, inverse_distance, .. } =
            Metric::new(grid.spacing(axis), face(grid, side, 0, 1)[axis as usize]);
        if !side.is_high() {
            shares.0.iter_mut().for_each(|shares| shares.reverse());
        }
        let holds_level = matches!(self.condition, Condition::Level(_) | Condition::Reservoir(_));
        let last = grid.shape()[axis.other() as usize] - 1;
        let gathered = &mut shared.gathered;
        gathered.clear();
        for port in &self.ports {
            if !is_held(grid, side, port.index) {
                gathered.extend([T::zero(); EDGE_LEN]);
                continue;
            }
            let reach = (1..3)
                .take_while(|&inward| on.terrain.step_at(axis, face(grid, side, port.index, inward)).is_some())
                .count();
            let cells = [0, 1, 2].map(|inward| cell(grid, side, port.index, inward.min(reach) as isize));
            let [depths, beds] = [&water.depth, on.bed].map(|field| cells.map(|cell| field.plane.at(cell)));
            let inner = face(grid, side, port.index, 1);
            let flow = on.terrain.step_at(axis, inner).map_or([T::zero(); 2], |step_share| {
                // The face as the scheme sees it, with the axis turned outward.
                let velocity = outward(side, water.velocity.planes()[axis as usize].at(inner));
                let values = Line { far_behind: depths[2], behind: depths[1], ahead: depths[0], far_ahead: depths[0] };
                let stencil = FaceStencil { values, velocity, shares, inverse_distance };
                [
                    velocity,
                    on.scheme.parts.face_depth(stencil, [beds[1], beds[0]], step_share, T::of(on.scheme.gravity())),
                ]
            });
            // Two boundaries that meet in a corner would both pass on what comes.
            let is_in_corner = ends.into_iter().zip([0, last]).any(|(is_set, end)| is_set && port.index == end);
            let sideways = if holds_level && !is_in_corner { sideways(on, water, axis, cells[0]) } else { T::zero() };
            let drag = shared.drag.as_ref().map_or_else(T::zero, |drag| drag.coefficient.at(cells[0]));
            gathered.extend(depths.into_iter().chain(beds).chain(flow).chain([sideways, drag]));
        }
        share(on.link, gathered, &mut shared.message);
        for (port, &[h0, h1, h2, z0, z1, z2, inner_velocity, inner_depth, sideways, drag]) in
            self.ports.iter_mut().zip(gathered.as_chunks::<EDGE_LEN>().0)
        {
            port.edge = Edge { depths: [h0, h1, h2], beds: [z0, z1, z2], inner_velocity, inner_depth, sideways, drag };
        }
    }
}

/// What flows into a `cell` on a side normal to `axis`, along that side and per unit length of it. The
/// neighbours are taken at the cell's own level, since another process may hold them.
fn sideways<T: Real>(on: Setting<'_, T>, water: &Water<T>, axis: Axis, cell: [isize; 2]) -> T {
    let (along, site) = (axis.other(), TerrainSite::new(on.terrain, cell));
    let (depth, bed) = (water.depth.plane.at(cell), on.bed.plane.at(cell));
    let [low, high] = [site, site.moved(along.orient(1, 0))].map(|face| {
        on.terrain.step_at(along, face.index).map_or_else(T::zero, |step_share| {
            let (beds, velocity) = (face.pair(on.bed, along), face.read_face(&water.velocity, along, [0, 0]));
            let [behind, ahead] = beds.map(|other| max(depth + (bed - other), T::zero()));
            let Metric { shares, inverse_distance, .. } = face.metric(along);
            let stencil =
                FaceStencil { values: Line::new([behind, behind, ahead, ahead]), velocity, shares, inverse_distance };
            on.scheme.parts.face_depth(stencil, beds, step_share, T::of(on.scheme.gravity())) * velocity
        })
    });
    (low - high) * site.aspect(axis)
}
