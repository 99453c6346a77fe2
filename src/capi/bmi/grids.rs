//! BMI's grids. Their nodes are the cell centres (0), the x-faces (1) and the y-faces (2).

use std::ffi::{c_char, c_int};

use super::{This, describe, int};
use crate::{
    Axis, MacGrid,
    capi::{
        codes::{Fault, Outcome, Status},
        pointers::Out,
        quantity::shape,
    },
};

/// The normal of the faces that each grid's nodes lie on.
pub(super) const NORMALS: [Option<Axis>; 3] = [None, Some(Axis::X), Some(Axis::Y)];

struct Nodes {
    grid: MacGrid,
    normal: Option<Axis>,
}

impl Nodes {
    fn coordinates(&self, axis: Axis) -> Vec<f64> {
        let spacing = self.grid.spacing(axis);
        if self.normal == Some(axis) {
            spacing.edges.clone()
        } else {
            (0..spacing.cells()).map(|cell| spacing.centre(cell)).collect()
        }
    }

    /// `[δy, δx]`, if the cells are all alike.
    fn spacing(&self) -> Option<[f64; 2]> {
        Some([self.grid.spacing(Axis::Y).uniform?, self.grid.spacing(Axis::X).uniform?])
    }
}

fn ask(this: This<'_>, id: c_int, work: impl FnOnce(Nodes) -> Outcome) -> c_int {
    describe(this, |model| {
        let normal = usize::try_from(id).ok().and_then(|id| NORMALS.get(id));
        let normal = *normal.ok_or_else(|| Fault::new(Status::Value, format!("there is no grid {id}")))?;
        work(Nodes { grid: model.grid()?, normal })
    })
}

fn lacks(what: &str) -> Fault {
    Fault::new(Status::Value, format!("the grid has no {what}"))
}

pub(super) extern "C" fn get_grid_rank(this: This<'_>, id: c_int, rank: Out<'_, c_int>) -> c_int {
    ask(this, id, |_| rank.put(2))
}

pub(super) extern "C" fn get_grid_size(this: This<'_>, id: c_int, size: Out<'_, c_int>) -> c_int {
    ask(this, id, |nodes| size.put(int(shape(&nodes.grid, nodes.normal).iter().product())?))
}

pub(super) extern "C" fn get_grid_type(this: This<'_>, id: c_int, kind: Out<'_, c_char>) -> c_int {
    ask(this, id, |nodes| kind.put_text(if nodes.spacing().is_some() { "uniform_rectilinear" } else { "rectilinear" }))
}

pub(super) extern "C" fn get_grid_shape(this: This<'_>, id: c_int, counts: Out<'_, c_int>) -> c_int {
    ask(this, id, |nodes| {
        let [nx, ny] = shape(&nodes.grid, nodes.normal);
        counts.fill(&[int(ny)?, int(nx)?])
    })
}

pub(super) extern "C" fn get_grid_spacing(this: This<'_>, id: c_int, spacing: Out<'_, f64>) -> c_int {
    ask(this, id, |nodes| spacing.fill(&nodes.spacing().ok_or_else(|| lacks("uniform spacing"))?))
}

pub(super) extern "C" fn get_grid_origin(this: This<'_>, id: c_int, origin: Out<'_, f64>) -> c_int {
    ask(this, id, |nodes| origin.fill(&[Axis::Y, Axis::X].map(|axis| nodes.coordinates(axis)[0])))
}

pub(super) extern "C" fn get_grid_x(this: This<'_>, id: c_int, x: Out<'_, f64>) -> c_int {
    ask(this, id, |nodes| x.fill(&nodes.coordinates(Axis::X)))
}

pub(super) extern "C" fn get_grid_y(this: This<'_>, id: c_int, y: Out<'_, f64>) -> c_int {
    ask(this, id, |nodes| y.fill(&nodes.coordinates(Axis::Y)))
}

pub(super) extern "C" fn get_grid_z(this: This<'_>, id: c_int, _: Out<'_, f64>) -> c_int {
    ask(this, id, |_| Err(lacks("third dimension")))
}

/// The standard has these for unstructured grids, and asks other grids to fail.
pub(super) extern "C" fn unstructured(this: This<'_>, id: c_int, _: Out<'_, c_int>) -> c_int {
    ask(this, id, |_| Err(lacks("lists of edges and faces, since it is rectilinear")))
}

pub(super) use get_grid_size as get_grid_node_count;
pub(super) use {
    unstructured as get_grid_edge_count, unstructured as get_grid_edge_nodes, unstructured as get_grid_face_count,
    unstructured as get_grid_face_edges, unstructured as get_grid_face_nodes, unstructured as get_grid_nodes_per_face,
};
