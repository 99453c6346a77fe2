//! One boundary on the grid: its faces, and what it reads of the water beside them.

use std::{ops::Range, sync::Arc};

use super::{
    characteristics::{Crossing, Edge},
    edge::dot,
    kinds::Condition,
    outline::{Face, Stair},
    stretch::{Port, outward},
};
use crate::{
    grid::{Axis, FLUID, MacGrid, Side},
    link::share,
    operators::{
        FaceStencil, Line,
        site::{Metric, Site, Surveyed},
    },
    process::{drag::Drag, hooks::Setting},
    real::{Real, least_divisor, max},
    state::Water,
    terrain::TerrainSite,
};

/// The values of an [`Edge`], and a port's two courses.
const GATHERED: usize = 12;
/// A face that is turned from its line by more than this cosine carries nothing.
const LEAST_COSINE: f64 = 1e-3;

pub(crate) struct Stretch<T> {
    pub(crate) account: usize,
    pub(super) claim: Claim,
    pub(super) condition: Condition,
    /// In the order of their faces' keys.
    pub(crate) ports: Vec<Port<T>>,
    /// The ports' velocities before the step, to put back if it fails.
    pub(super) saved: Vec<T>,
    /// The inflow, outflow and shortfall of the step being tried.
    pub(super) volumes: [f64; 3],
}

/// The faces that a boundary keeps from others, whether or not water can cross them.
#[derive(Clone, PartialEq)]
pub(super) enum Claim {
    Side(Side, Range<usize>),
    /// In the order of their keys. The whole edge `yields` them to any other boundary.
    Edge {
        stairs: Vec<Stair>,
        yields: bool,
    },
}

/// What all stretches use to read their edges.
pub(super) struct Shared<T> {
    pub(super) drag: Option<Arc<Drag<T>>>,
    pub(super) gathered: Vec<T>,
    pub(super) message: Vec<f64>,
}

/// The face at an `index` along a side.
pub(super) fn on_side(grid: &MacGrid, side: Side, index: usize) -> Face {
    let last = grid.shape()[side.axis() as usize] as isize - 1;
    Face { cell: side.axis().orient(if side.is_high() { last } else { 0 }, index as isize), side }
}

fn holds_cell(grid: &MacGrid, face: Face) -> bool {
    grid.local_rows().contains(&(face.cell[1] as usize))
}

/// Both parts hold a face on their seam.
pub(super) fn holds_face(grid: &MacGrid, face: Face) -> bool {
    let rows = grid.local_rows();
    (rows.start..rows.end + face.side.axis() as usize).contains(&(face.index(0)[1] as usize))
}

/// The low and the high face, across the axis of `face`, of the cell that is so many cells in from it.
fn flanks(face: Face, inward: isize) -> [[isize; 2]; 2] {
    let ([i, j], [di, dj]) = (face.inward(inward), face.side.axis().orient(0, 1));
    [[i, j], [i + di, j + dj]]
}

impl Claim {
    pub(super) fn holds(&self, face: Face, grid: &MacGrid) -> bool {
        match self {
            Self::Side(side, faces) => {
                let index = face.cell[side.axis().other() as usize] as usize;
                faces.contains(&index) && on_side(grid, *side, index) == face
            }
            Self::Edge { stairs, .. } => stairs.binary_search_by_key(&face.key(), |(own, _)| own.key()).is_ok(),
        }
    }

    pub(super) fn yields(&self) -> bool {
        matches!(self, Self::Edge { yields: true, .. })
    }

    pub(super) fn stairs(&self, grid: &MacGrid) -> Vec<Stair> {
        match self {
            Self::Side(side, faces) => {
                faces.clone().map(|index| on_side(grid, *side, index)).map(|face| (face, face.normal())).collect()
            }
            Self::Edge { stairs, .. } => stairs.clone(),
        }
    }

    /// A port for each face that water can cross.
    pub(super) fn ports<T: Real>(&self, on: Setting<'_, T>) -> Vec<Port<T>> {
        let (grid, mut stairs) = (on.grid(), self.stairs(on.grid()));
        stairs.retain(|(face, normal)| dot(face.normal(), *normal) > LEAST_COSINE);
        let mut areas: Vec<f64> =
            stairs.iter().map(|(face, _)| grid.area(face.cell[0] as usize, face.cell[1] as usize)).collect();
        on.link.sum(&mut areas);
        stairs.into_iter().zip(areas).filter(|(_, area)| *area > 0.0).map(|(stair, _)| port(stair, on)).collect()
    }
}

fn port<T: Real>((face, normal): Stair, on: Setting<'_, T>) -> Port<T> {
    let (axis, rows) = (face.side.axis(), on.grid().local_rows());
    let ([width, length], cosine) = (face.widths(on.grid()), dot(face.normal(), normal));
    let is_spare = |[i, j]: [isize; 2]| {
        let [di, dj] = axis.orient(0, 1);
        (rows.start as isize - 1..=rows.end as isize).contains(&j)
            && (on.terrain.flags.at([i, j]) | on.terrain.flags.at([i - di, j - dj])) & FLUID == 0
    };
    let (none, zero) = (Crossing::none(), T::zero());
    Port {
        face,
        slant: [cosine, normal[axis.other() as usize]].map(T::of),
        length: T::of(length * cosine),
        width: T::of(width * cosine),
        draught: width,
        portion: T::one(),
        is_in_corner: false,
        has_ghosts: flanks(face, -1).map(is_spare),
        courses: [zero; 2],
        edge: Edge {
            depths: [zero; 3],
            beds: [zero; 3],
            inner_velocity: zero,
            inner_depth: zero,
            sideways: zero,
            drag: zero,
        },
        outside: none,
        crossing: none,
        passing: zero,
        passed: zero,
        began_dry: true,
    }
}

impl<T: Real> Stretch<T> {
    pub(super) fn side(&self) -> Option<Side> {
        if let Claim::Side(side, _) = self.claim { Some(side) } else { None }
    }

    /// What tells its place from others in a checkpoint: the side and the range of its faces, or else 4, the number
    /// of its ports and their checksum.
    pub(crate) fn signature(&self) -> [usize; 3] {
        if let Claim::Side(side, faces) = &self.claim {
            return [*side as usize, faces.start, faces.end];
        }
        let mut checksum = crc32fast::Hasher::new();
        let keys = self.ports.iter().flat_map(|port| port.face.key());
        keys.for_each(|index| checksum.update(&(index as u64).to_le_bytes()));
        [Side::ALL.len(), self.ports.len(), checksum.finalize() as usize]
    }

    pub(super) fn port(&self, key: [isize; 3]) -> Option<&Port<T>> {
        self.ports.binary_search_by_key(&key, |port| port.face.key()).ok().map(|slot| &self.ports[slot])
    }

    /// Shares out each cell of the edge among its ports.
    pub(super) fn apportion(&mut self, grid: &MacGrid) {
        for slot in 0..self.ports.len() {
            let face = self.ports[slot].face;
            let ports = Side::ALL.into_iter().filter_map(|side| self.port(Face { side, ..face }.key()));
            let (opening, [width, length]) = (ports.map(|port| port.length.as_f64()).sum::<f64>(), face.widths(grid));
            self.ports[slot].portion = T::of(length / opening);
            self.ports[slot].draught = width * (length / opening).min(1.0);
        }
    }

    /// The axes and indices of the faces that are held here.
    pub(super) fn held(&self, grid: &MacGrid) -> impl Iterator<Item = (usize, [isize; 2])> {
        let faces = self.ports.iter().map(|port| port.face).filter(|&face| holds_face(grid, face));
        faces.map(|face| (face.side.axis() as usize, face.index(0)))
    }

    pub(super) fn write(&self, water: &mut Water<T>, velocities: &[T]) {
        let planes = water.velocity.planes_mut();
        for ((axis, face), &velocity) in self.held(water.depth.grid()).zip(velocities) {
            planes[axis].set(face, velocity);
        }
    }

    /// Sets the velocity across each face's axis just beyond it. Water enters along the normal, except through
    /// an open boundary, where it keeps its course.
    pub(super) fn set_courses(&self, water: &mut Water<T>, grid: &MacGrid) {
        let turns =
            |port: &Port<T>| port.crossing.velocity < T::zero() && !matches!(self.condition, Condition::Open(_));
        // Two ports share each value, and the one that takes water in decides.
        for port in self.ports.iter().filter(|port| !turns(port)).chain(self.ports.iter().filter(|port| turns(port))) {
            if self.side().is_none() {
                let entering = [port.crossing.velocity * port.slant[1]; 2];
                set_ghosts(port, water, if turns(port) { entering } else { port.courses });
                continue;
            }
            let axis = port.face.side.axis();
            let tangential = &mut *water.velocity.planes_mut()[axis.other() as usize];
            let held = grid.local_rows().start..grid.local_rows().end + usize::from(axis == Axis::X);
            for (ghost, inside) in flanks(port.face, -1).into_iter().zip(flanks(port.face, 0)) {
                if held.contains(&(inside[1] as usize)) {
                    tangential.set(ghost, if turns(port) { T::zero() } else { tangential.at(inside) });
                }
            }
        }
    }

    /// Takes the courses out of the solid ground again, as a sweep does.
    pub(super) fn clear_courses(&self, water: &mut Water<T>) {
        if self.side().is_none() {
            self.ports.iter().for_each(|port| set_ghosts(port, water, [T::zero(); 2]));
        }
    }

    pub(super) fn capture_outside(&mut self, water: &Water<T>, on: Setting<'_, T>, shared: &mut Shared<T>) {
        self.gather(water, on, shared);
        self.ports.iter_mut().for_each(|port| port.outside = port.edge.inside(T::of(on.scheme.gravity())));
    }

    /// Reads each port's edge. Every part gets all of them, and so computes the same flow.
    pub(super) fn gather(&mut self, water: &Water<T>, on: Setting<'_, T>, shared: &mut Shared<T>) {
        let holds_level = matches!(self.condition, Condition::Level(_) | Condition::Reservoir(_));
        let gathered = &mut shared.gathered;
        gathered.clear();
        for port in &self.ports {
            let (face, axis) = (port.face, port.face.side.axis());
            if !holds_cell(on.grid(), face) {
                gathered.extend([T::zero(); GATHERED]);
                continue;
            }
            let (depths, beds, straight) = behind(face, water, on);
            let flow = if port.slant[1] == T::zero() { straight } else { along_normal(port, straight, water, on) };
            // Two boundaries that meet in a corner would both pass on what comes.
            let mut sideways =
                if holds_level && !port.is_in_corner { sideways(on, water, axis, face.cell) } else { T::zero() };
            if holds_level && !port.is_in_corner && self.side().is_none() {
                // All that the cell gets goes out through all of its ports alike.
                sideways = (straight[0] * straight[1] + sideways) * port.portion - flow[0] * flow[1];
            }
            let drag = shared.drag.as_ref().map_or_else(T::zero, |drag| drag.coefficient.at(face.cell));
            let courses = flanks(face, 0).map(|flank| water.velocity.planes()[axis.other() as usize].at(flank));
            let ([h0, h1, h2], [z0, z1, z2]) = (depths, beds);
            gathered.extend([h0, h1, h2, z0, z1, z2, flow[0], flow[1], sideways, drag, courses[0], courses[1]]);
        }
        share(on.link, gathered, &mut shared.message);
        for (port, &[h0, h1, h2, z0, z1, z2, inner_velocity, inner_depth, sideways, drag, low, high]) in
            self.ports.iter_mut().zip(gathered.as_chunks::<GATHERED>().0)
        {
            port.edge = Edge { depths: [h0, h1, h2], beds: [z0, z1, z2], inner_velocity, inner_depth, sideways, drag };
            port.courses = [low, high];
        }
    }
}

fn set_ghosts<T: Real>(port: &Port<T>, water: &mut Water<T>, values: [T; 2]) {
    let plane = &mut *water.velocity.planes_mut()[port.face.side.axis().other() as usize];
    for k in (0..2).filter(|&k| port.has_ghosts[k]) {
        plane.set(flanks(port.face, -1)[k], values[k]);
    }
}

/// The depths and beds of the three cells in from a face, and the outward velocity and the depth between the first two.
fn behind<T: Real>(face: Face, water: &Water<T>, on: Setting<'_, T>) -> ([T; 3], [T; 3], [T; 2]) {
    let (axis, inner) = (face.side.axis(), face.index(1));
    let reach = (1..3).take_while(|&inward| on.terrain.step_at(axis, face.index(inward)).is_some()).count();
    let cells = [0, 1, 2].map(|inward| face.inward(inward.min(reach) as isize));
    let [depths, beds] = [&water.depth, on.bed].map(|field| cells.map(|cell| field.plane.at(cell)));
    let flow = on.terrain.step_at(axis, inner).map_or([T::zero(); 2], |step_share| {
        // The face as the scheme sees it, with the axis turned outward.
        let Metric { mut shares, inverse_distance, .. } = on.terrain.metric(axis, inner[axis as usize]);
        if !face.side.is_high() {
            shares.0.iter_mut().for_each(|shares| shares.reverse());
        }
        let velocity = outward(face.side, water.velocity.planes()[axis as usize].at(inner));
        let values = Line { far_behind: depths[2], behind: depths[1], ahead: depths[0], far_ahead: depths[0] };
        let stencil = FaceStencil { values, velocity, shares, inverse_distance };
        [velocity, on.scheme.parts.face_depth(stencil, [beds[1], beds[0]], step_share, T::of(on.scheme.gravity()))]
    });
    (depths, beds, flow)
}

/// The velocity along a slanted port's normal with which water enters its cell, and the depth that carries it.
/// `straight` is the same along the port's axis.
fn along_normal<T: Real>(port: &Port<T>, straight: [T; 2], water: &Water<T>, on: Setting<'_, T>) -> [T; 2] {
    let [cosine, sine] = port.slant;
    let side = Side::ALL[2 * port.face.side.axis().other() as usize + usize::from(sine > T::zero())];
    let (.., across) = behind(Face { side, ..port.face }, water, on);
    let [a, b] = [cosine * straight[0], sine.abs() * across[0]];
    let weight = b.abs() / max(a.abs() + b.abs(), least_divisor());
    [a + b, straight[1] + weight * (across[1] - straight[1])]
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
