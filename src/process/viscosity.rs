//! Eddy viscosity: ∂(h u)/∂t = div τ, with τ = ν h (∇u + ∇uᵀ).
//!
//! The normal stresses lie at the centres of cells and the shear stress at their corners. The divergence is the
//! adjoint of the strain, so the stresses can only take energy out.

use super::{
    contact::{Line, MOST_MIXED, fill, find_contacts, mixing_depth, sharpness},
    hooks::{Attempt, Force, Kicks, Process, Setting},
};
use crate::{
    error::{Expect, Result},
    field::{Field, VectorField},
    grid::{Axis, MacGrid},
    link::agreed,
    operators::site::Site,
    real::{Real, least_divisor, max, mean, min, root, select},
    rows::{Rows, halo},
    scheme::Frame,
    state::Water,
    terrain::Terrain,
};

/// No motion decays faster than this times ν (1/δx² + 1/δy²), by Gershgorin's bound: 8 for the normal stresses,
/// and the rest for the shear.
const FASTEST_DECAY: f64 = 8.0 + 4.0 * MOST_MIXED;

/// The mixing of momentum by eddies that are smaller than a cell. Walls and shores exert no shear.
///
/// ```
/// use shallow_water::{Field, MacGrid, Scheme, State, Stepper, forcing::EddyViscosity};
/// let grid = MacGrid::uniform([20, 20], 0.0..20.0, 0.0..20.0)?;
/// let mut stepper = Stepper::new(State::on_flat_bed(Field::constant(&grid, 1.0)?)?, Scheme::default())?;
/// stepper.set_viscosity(EddyViscosity::constant(0.1).with_smagorinsky(0.2))?;
/// # Ok::<(), shallow_water::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct EddyViscosity {
    constant: f64,
    smagorinsky: f64,
}

impl EddyViscosity {
    /// The same kinematic viscosity everywhere, in m²/s.
    pub fn constant(viscosity: f64) -> Self {
        Self { constant: viscosity, smagorinsky: 0.0 }
    }

    /// Adds Smagorinsky's C² δx δy |S|, where |S|² = 2 u_x² + 2 v_y² + (u_y + v_x)².
    #[must_use]
    pub fn with_smagorinsky(self, coefficient: f64) -> Self {
        Self { smagorinsky: coefficient, ..self }
    }
}

pub(crate) struct Eddies<T: Real> {
    law: EddyViscosity,
    /// The fastest decay for each unit of viscosity.
    decay: f64,
    /// The greatest viscosity in the water that was last read.
    greatest: f64,
    contacts: [Field<T>; 2],
    /// u_y + v_x at each cell's south-west corner, or zero unless water surrounds that.
    shear: Field<T>,
    viscosity: Field<T>,
    /// τ_xx and τ_yy.
    normal: [Field<T>; 2],
    /// τ_xy at the corners.
    tangential: Field<T>,
    rows: Vec<[f64; 3]>,
}

impl<T: Real> Eddies<T> {
    pub(crate) fn new(law: EddyViscosity, on: Setting<'_, T>) -> Result<Self> {
        Expect::NonNegative.check("the eddy viscosity", law.constant)?;
        Expect::Fraction.check("the Smagorinsky coefficient", law.smagorinsky)?;
        let zeros = || agreed(on.link, Field::zeros(on.grid()));
        Ok(Self {
            law,
            decay: FASTEST_DECAY * sharpness(on.terrain),
            greatest: 0.0,
            contacts: [zeros()?, zeros()?],
            shear: zeros()?,
            viscosity: zeros()?,
            normal: [zeros()?, zeros()?],
            tangential: zeros()?,
            rows: vec![[0.0; 3]; on.grid().shape()[1]],
        })
    }

    /// Finds the stresses in some `water`, whose halo is filled.
    fn strain(&mut self, attempt: &Attempt<'_, T>, water: &Water<T>) {
        let Self { law, contacts, shear, viscosity, normal: [xx, yy], tangential, rows, .. } = self;
        let (terrain, depth, [u, v]) = (attempt.on.terrain, &water.depth.plane, water.velocity.planes());
        find_contacts(attempt, &water.depth, contacts, rows);
        let contacts = &*contacts;

        fill(attempt, [&mut *shear], rows, |line, [shear]| {
            let (u, v, contact) = (line.pair(u, Axis::Y), line.pair(v, Axis::X), corner_contact(line, contacts));
            let per_x = &terrain.inverse_distances()[..line.len];
            let per_y = terrain.metric(Axis::Y, line.j).inverse_distance;
            for i in 0..line.len {
                let rate = (u[1][i] - u[0][i]) * per_y + (v[1][i] - v[0][i]) * per_x[i];
                shear[i] = select(contact(i) > T::zero(), rate, T::zero());
            }
            [0.0; 3]
        });

        let (constant, squared) = (T::of(law.constant), T::of(law.smagorinsky * law.smagorinsky));
        fill(attempt, [&mut *viscosity, xx, yy], rows, |line, [viscosity, xx, yy]| {
            let (x, y) =
                (stretch(line, terrain, water, contacts, Axis::X), stretch(line, terrain, water, contacts, Axis::Y));
            let corners = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|corner| line.at(&shear.plane, corner));
            let (widths, height) = (&terrain.widths()[..line.len], terrain.metric(Axis::Y, line.j).width);
            let (depth, two) = (line.at(depth, [0, 0]), T::of(2.0));
            for i in 0..line.len {
                let ([u_x, x_depth], [v_y, y_depth], [a, b, c, d]) = (x(i), y(i), corners.map(|row| row[i] * row[i]));
                let strain = root(two * (u_x * u_x + v_y * v_y) + mean(mean(a, d), mean(b, c)));
                let own = constant + squared * (widths[i] * height) * strain;
                viscosity[i] = select(depth[i] > attempt.constants.dry_depth, own, T::zero());
                (xx[i], yy[i]) = (two * viscosity[i] * x_depth * u_x, two * viscosity[i] * y_depth * v_y);
            }
            [viscosity.iter().fold(T::zero(), |greatest, &own| max(own, greatest)).as_f64(), 0.0, 0.0]
        });
        self.greatest = attempt.on.link.max(rows.iter().fold(0.0, |greatest, row| max(row[0], greatest)));

        fill(attempt, [tangential], rows, |line, [stress]| {
            let around = |plane| {
                let [a, b, c, d] = [[0, 0], [-1, 0], [0, -1], [-1, -1]].map(|cell| line.at::<T>(plane, cell));
                move |i: usize| mean(mean(a[i], d[i]), mean(b[i], c[i]))
            };
            let (viscosity, depth, contact) = (around(&viscosity.plane), around(depth), corner_contact(line, contacts));
            for (i, (stress, &shear)) in stress.iter_mut().zip(line.at(&shear.plane, [0, 0])).enumerate() {
                *stress = viscosity(i) * mixing_depth(depth(i), contact(i)) * shear;
            }
            [0.0; 3]
        });
    }

    /// For the audit: τ : ∇u per unit area of each dual cell, in the `water` that a stage read. A centre gives it to
    /// those of its faces that are open, and a corner to its four.
    pub(crate) fn dissipation(&self, attempt: &Attempt<'_, T>, water: &Water<T>) -> Result<VectorField> {
        let (mut found, grid): (_, &MacGrid) = (Self::new(self.law, attempt.on)?, attempt.on.grid());
        found.strain(attempt, water);
        VectorField::from_fn(grid, |axis, i, j| {
            let [along, across] = axis.orient(i as isize, j as isize);
            let (lengthwise, sideways) = (grid.spacing(axis), grid.spacing(axis.other()));
            let read = |field: &Field<T>, along, across| field.plane.at(axis.orient(along, across)).as_f64();
            let velocity = |along| water.velocity.planes()[axis as usize].at(axis.orient(along, across)).as_f64();
            let is_open = |along| grid.is_open(axis, axis.orient(along, across));
            if !is_open(along) {
                return 0.0;
            }
            let centre = |cell: isize| {
                let share = if is_open(cell) && is_open(cell + 1) { 0.5 } else { 1.0 };
                share * read(&found.normal[axis as usize], cell, across) * (velocity(cell + 1) - velocity(cell))
            };
            let corner = |row| {
                0.25 * read(&found.tangential, along, row) * read(&found.shear, along, row) * sideways.distance(row)
            };
            (centre(along - 1) + centre(along)) / lengthwise.distance(along)
                + (corner(across) + corner(across + 1)) / sideways.width(across)
        })
    }
}

/// The least contact of the four faces that meet at each cell's south-west corner.
#[inline(always)]
fn corner_contact<T: Real>(line: Line, [x, y]: &[Field<T>; 2]) -> impl Fn(usize) -> T {
    let ([a, b], [c, d]) = (line.pair(&x.plane, Axis::Y), line.pair(&y.plane, Axis::X));
    move |i| min(min(a[i], b[i]), min(c[i], d[i]))
}

/// Each cell's rate of stretching along `axis`, and the depth that resists it. Both are zero at a shore, whose face
/// stands still though the water may not. A wall does hold the water.
#[inline(always)]
fn stretch<T: Real>(
    line: Line,
    terrain: &Terrain<T>,
    water: &Water<T>,
    contacts: &[Field<T>; 2],
    axis: Axis,
) -> impl Fn(usize) -> [T; 2] {
    let (k, depth) = (axis as usize, line.at(&water.depth.plane, [0, 0]));
    let (velocity, contact) =
        (line.opposite(water.velocity.planes()[k], axis), line.opposite(&contacts[k].plane, axis));
    let steps = line.opposite(&terrain.steps[k], axis);
    let (per_x, per_y) = (&terrain.inverse_widths()[..line.len], terrain.metric(Axis::Y, line.j).inverse_width);
    move |i| {
        let [low, high] = [0, 1].map(|face| select(steps[face][i] >= 0, contact[face][i], depth[i]));
        let (rate, contact) = ((velocity[1][i] - velocity[0][i]) * [per_x[i], per_y][k], min(low, high));
        [select(contact > T::zero(), rate, T::zero()), mixing_depth(depth[i], contact)]
    }
}

impl<T: Real> Process<T> for Eddies<T> {
    fn longest_step(&self) -> f64 {
        (self.decay * self.law.constant).abs().recip()
    }

    fn prepare(&mut self, attempt: &Attempt<'_, T>, _: usize, water: &mut Water<T>) -> f64 {
        halo::refresh(attempt.on.grid(), water.planes_mut(), attempt.on.link);
        self.strain(attempt, water);
        0.0
    }

    /// A wave of Courant number C that decays at the rate λ is stable while C² + λ δt / 2 ≤ 1.
    fn damping(&self) -> f64 {
        0.5 * self.decay * self.greatest
    }

    fn kick(&self, frame: &Frame<'_, T>, kicks: &mut Kicks<'_, T>) {
        let [xx, yy, tangential] = [&self.normal[0], &self.normal[1], &self.tangential]
            .map(|stress| Rows::of(&stress.plane, frame.i, frame.j));
        let (normal, step) = ([xx, yy], frame.input.constants.step);
        kicks.apply(
            frame,
            Force::Eddies,
            #[inline(always)]
            move |site, axis, kicked| {
                let [behind, ahead] = site.pair(&normal[axis as usize], axis);
                let shear = site.read_cell(&tangential, axis.orient(0, 1)) - site.read_cell(&tangential, [0, 0]);
                let force = (ahead - behind) * site.metric(axis).inverse_distance
                    + shear * site.metric(axis.other()).inverse_width;
                let depth = max(site.dual_mean(&frame.water.depth, axis), least_divisor());
                select(site.is_open(axis, [0, 0]), kicked + step * (force / depth), kicked)
            },
        );
    }
}
