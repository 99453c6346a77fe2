//! The paper's scheme, formula by formula, with no regard for speed and nothing from the crate.

const GRAVITY: f64 = 9.81;
pub const DRY_DEPTH: f64 = 1e-10;

/// A cell, or the face on its low side along some axis.
pub type Index = [isize; 2];

pub fn shifted(mut index: Index, axis: usize, by: isize) -> Index {
    index[axis] += by;
    index
}

/// Lists run row by row, with one entry for each cell.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub widths: [Vec<f64>; 2],
    pub periodic: [bool; 2],
    pub solid: Vec<bool>,
    pub walls: [Vec<bool>; 2],
}

impl Mesh {
    pub fn cells(&self) -> impl Iterator<Item = Index> + use<> {
        let [nx, ny] = self.widths.each_ref().map(|widths| widths.len() as isize);
        (0..ny).flat_map(move |j| (0..nx).map(move |i| [i, j]))
    }

    fn position(&self, cell: Index, axis: usize) -> Option<usize> {
        let count = self.widths[axis].len() as isize;
        let position = if self.periodic[axis] { cell[axis].rem_euclid(count) } else { cell[axis] };
        (0..count).contains(&position).then_some(position as usize)
    }

    /// Where a fluid cell stands in the lists.
    pub fn fluid(&self, cell: Index) -> Option<usize> {
        let entry = self.position(cell, 1)? * self.widths[0].len() + self.position(cell, 0)?;
        (!self.solid[entry]).then_some(entry)
    }

    /// The cells K and L of an internal face K|L.
    pub fn internal(&self, face: Index, axis: usize) -> Option<[usize; 2]> {
        let (behind, ahead) = (self.fluid(shifted(face, axis, -1))?, self.fluid(face)?);
        (!self.walls[axis][ahead]).then_some([behind, ahead])
    }

    pub fn width(&self, cell: Index, axis: usize) -> f64 {
        self.widths[axis][self.position(cell, axis).unwrap()]
    }

    /// |K|
    fn area(&self, cell: Index) -> f64 {
        self.width(cell, 0) * self.width(cell, 1)
    }

    /// |σ|
    fn length(&self, face: Index, axis: usize) -> f64 {
        self.width(face, 1 - axis)
    }
}

/// A result, and the sum of the sizes of its terms, which round-off is proportional to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Computed {
    pub value: f64,
    pub scale: f64,
}

pub struct Flow<'a> {
    pub mesh: &'a Mesh,
    pub bed: &'a [f64],
    pub depth: Vec<f64>,
    pub velocity: [Vec<f64>; 2],
}

impl Flow<'_> {
    fn u(&self, face: Index, axis: usize) -> f64 {
        self.mesh.internal(face, axis).map_or(0.0, |[_, ahead]| self.velocity[axis][ahead])
    }

    /// F_{K,σ} for σ = K|L along the axis.
    fn flux(&self, face: Index, axis: usize) -> f64 {
        self.mesh.internal(face, axis).map_or(0.0, |[k, l]| {
            let u = self.u(face, axis);
            self.mesh.length(face, axis) * if u >= 0.0 { self.depth[k] } else { self.depth[l] } * u
        })
    }

    /// The four faces of a cell, each with its axis and the sign of its outward normal.
    fn faces(cell: Index) -> [(Index, usize, f64); 4] {
        [(cell, 0, -1.0), (shifted(cell, 0, 1), 0, 1.0), (cell, 1, -1.0), (shifted(cell, 1, 1), 1, 1.0)]
    }

    /// For each dual face ε = σ|σ′: the two halves of primal fluxes that make up F_{σ,ε}, and u_σ′.
    fn dual_faces(&self, face: Index, axis: usize) -> [([f64; 2], f64); 4] {
        let inside_a_cell = |by: isize| {
            let next = shifted(face, axis, by);
            ([face, next].map(|face| 0.5 * by as f64 * self.flux(face, axis)), self.u(next, axis))
        };
        let on_two_faces = |by: isize| {
            let halves = [shifted(face, axis, -1), face].map(|cell| shifted(cell, 1 - axis, by.max(0)));
            (halves.map(|face| 0.5 * by as f64 * self.flux(face, 1 - axis)), self.u(shifted(face, 1 - axis, by), axis))
        };
        [inside_a_cell(-1), inside_a_cell(1), on_two_faces(-1), on_two_faces(1)]
    }

    /// |D_σ| h_D
    fn dual_volume(&self, face: Index, axis: usize, depth: impl Fn(Index) -> f64) -> f64 {
        [shifted(face, axis, -1), face].map(|cell| 0.5 * self.mesh.area(cell) * depth(cell)).iter().sum()
    }

    fn h(&self, cell: Index) -> f64 {
        self.mesh.fluid(cell).map_or(0.0, |entry| self.depth[entry])
    }

    pub fn new_depth(&self, cell: Index, dt: f64) -> Computed {
        let changes =
            Self::faces(cell).map(|(face, axis, sign)| -dt * sign * self.flux(face, axis) / self.mesh.area(cell));
        let terms = changes.into_iter().chain([self.h(cell)]);
        Computed { value: terms.clone().sum(), scale: terms.map(f64::abs).sum() }
    }

    /// The new velocity on an internal face, were it wet, and the new dual depth.
    pub fn new_velocity(&self, face: Index, axis: usize, dt: f64) -> Option<(Computed, f64)> {
        let ([k, l], u) = (self.mesh.internal(face, axis)?, self.u(face, axis));
        let old = self.dual_volume(face, axis, |cell| self.h(cell)) * u;
        let (mut momentum, mut scale) = (old, old.abs());
        for ([a, b], beyond) in self.dual_faces(face, axis) {
            momentum -= dt * (a + b) * if a + b >= 0.0 { u } else { beyond };
            scale += dt * (a.abs() + b.abs()) * u.abs().max(beyond.abs());
        }
        let (h_k, h_l) = (self.new_depth(shifted(face, axis, -1), dt), self.new_depth(face, dt));
        let (pressure, rise) = (|h: f64| 0.5 * GRAVITY * h * h, self.bed[l] - self.bed[k]);
        let push = dt * self.mesh.length(face, axis);
        momentum -= push * (pressure(h_l.value) - pressure(h_k.value) + GRAVITY * 0.5 * (h_k.value + h_l.value) * rise);
        scale += push * GRAVITY * (h_k.scale + h_l.scale) * (h_k.value + h_l.value + rise.abs());

        let volume = self.dual_volume(face, axis, |cell| self.new_depth(cell, dt).value);
        let value = momentum / volume;
        scale += value.abs() * self.dual_volume(face, axis, |cell| self.new_depth(cell, dt).scale);
        Some((Computed { value, scale: scale / volume }, volume / self.dual_volume(face, axis, |_| 1.0)))
    }

    /// The longest step of the first CFL condition.
    pub fn positivity_limit(&self) -> f64 {
        let swept = |(face, axis, _)| self.mesh.length(face, axis) * self.u(face, axis).abs();
        let limit = |cell| self.mesh.area(cell) / Self::faces(cell).map(swept).iter().sum::<f64>();
        self.mesh.cells().map(limit).fold(f64::INFINITY, f64::min)
    }

    /// Whether a step meets the second CFL condition, δt Σ F⁻ ≤ |D| h′_D, on every internal face.
    pub fn meets_kinetic_condition(&self, dt: f64) -> bool {
        let faces = self.mesh.cells().flat_map(|cell| [(cell, 0), (cell, 1)]);
        faces.filter(|&(face, axis)| self.mesh.internal(face, axis).is_some()).all(|(face, axis)| {
            let inflow: f64 = self.dual_faces(face, axis).map(|([a, b], _)| (-a - b).max(0.0)).iter().sum();
            // A dry dual cell that fills meets it with equality.
            dt * inflow * (1.0 - 1e-13) <= self.dual_volume(face, axis, |cell| self.new_depth(cell, dt).value)
        })
    }

    /// The least time that a gravity wave takes to cross a cell.
    pub fn crossing_time(&self) -> f64 {
        let time = |cell| self.mesh.width(cell, 0).min(self.mesh.width(cell, 1)) / (GRAVITY * self.h(cell)).sqrt();
        self.mesh.cells().map(time).fold(f64::INFINITY, f64::min)
    }
}
