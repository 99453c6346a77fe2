//! What the tracers read of a step, and the fields in which each in turn is computed.

use crate::{
    error::Result,
    field::Field,
    grid::{Axis, Side},
    link::agreed,
    process::{
        contact::{Line, sharpness},
        hooks::{Attempt, Setting},
        transfers::Transfers,
    },
    real::Real,
};

/// Shows the side and the cell of each held face of an account's boundary.
type Ports<'a> = dyn Fn(usize, &mut dyn FnMut(Side, [isize; 2])) + Sync + 'a;

/// The water of a step.
pub(crate) struct Moved<'a, T: Real> {
    pub(crate) transfers: &'a Transfers<T>,
    /// What the first and the last stage read, and the depth at the end, with their halos.
    pub(crate) depths: [&'a Field<T>; 3],
    pub(crate) ports: &'a Ports<'a>,
}

pub(super) struct Space<T: Real> {
    /// The concentration that each stage leaves.
    pub(super) stages: [Field<T>; 2],
    /// The depth that goes with it.
    pub(super) depth: Field<T>,
    /// A cell's depth less all that leaves it in a stage.
    pub(super) kept: Field<T>,
    /// The concentration of what leaves, and how much greater that is on the high face along each axis.
    pub(super) leaving: Field<T>,
    pub(super) slopes: [Field<T>; 2],
    /// The concentration on each cell's west and south face, and on those of boundaries.
    pub(super) faces: [Field<T>; 2],
    pub(super) contacts: [Field<T>; 2],
    /// By account: the concentration of its gains, and the amounts that it brings and takes.
    pub(super) exchanges: Vec<(T, [f64; 3])>,
    pub(super) rows: Vec<[f64; 3]>,
    pub(super) sharpness: f64,
}

impl<T: Real> Space<T> {
    pub(super) fn new(on: Setting<'_, T>) -> Result<Self> {
        let zeros = || agreed(on.link, Field::zeros(on.grid()));
        Ok(Self {
            stages: [zeros()?, zeros()?],
            depth: zeros()?,
            kept: zeros()?,
            leaving: zeros()?,
            slopes: [zeros()?, zeros()?],
            faces: [zeros()?, zeros()?],
            contacts: [zeros()?, zeros()?],
            exchanges: Vec::new(),
            rows: vec![[0.0; 3]; on.grid().shape()[1]],
            sharpness: sharpness(on.terrain),
        })
    }
}

/// For each cell of a row, along `axis`: one over its width, and over the distances to the centres behind and ahead.
#[inline(always)]
pub(super) fn inverse_lengths<T: Real>(attempt: &Attempt<'_, T>, line: Line, axis: Axis) -> impl Fn(usize) -> [T; 3] {
    let terrain = attempt.on.terrain;
    let (widths, distances) = (&terrain.inverse_widths()[..line.len], &terrain.inverse_distances()[..=line.len]);
    let [own, above] = [line.j, line.j + 1].map(|j| terrain.metric(Axis::Y, j));
    move |i| match axis {
        Axis::X => [widths[i], distances[i], distances[i + 1]],
        Axis::Y => [own.inverse_width, own.inverse_distance, above.inverse_distance],
    }
}
