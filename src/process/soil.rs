//! Water that soaks into the ground.

use super::{
    hooks::{Attempt, Process, Setting},
    ledger::{AccountKind, Ledger, total_of_rows},
    map::Map,
};
use crate::{
    error::{Expect, Result},
    field::{Field, LANES, Plane},
    grid::Axis,
    link::agreed,
    real::{Real, add_unbiased, is_plain, max, root, select},
    rows::each_row,
};

/// Loss to the soil, which never takes more than a cell holds.
#[derive(Clone, Debug)]
pub struct Infiltration<T: Real = f64> {
    conductivity: Map<T>,
    suction: Map<T>,
    deficit: Map<T>,
}

impl<T: Real> Infiltration<T> {
    /// A constant rate, in m/s.
    pub fn constant(rate: impl Into<Map<T>>) -> Self {
        Self::green_ampt(rate, T::zero(), T::zero())
    }

    /// Green and Ampt's rate K (1 + ψ Δθ / F), where F is the depth taken so far: the saturated
    /// `conductivity` K in m/s, the `suction` ψ at the wetting front in m, and the moisture `deficit` Δθ.
    pub fn green_ampt(conductivity: impl Into<Map<T>>, suction: impl Into<Map<T>>, deficit: impl Into<Map<T>>) -> Self {
        Self { conductivity: conductivity.into(), suction: suction.into(), deficit: deficit.into() }
    }
}

/// The most that soaks in over a step: δF = K δt (1 + ψ Δθ / (F + δF/2)), which is finite at F = 0.
#[inline(always)]
fn capacity<T: Real>(conducted: T, suction: T, taken: T) -> T {
    let (half, pull) = (T::of(0.5) * conducted + taken, T::of(2.0) * conducted * suction);
    conducted + pull / (half + root(half * half + pull))
}

pub(crate) struct Soil<T: Real> {
    account: usize,
    /// Conductivity, suction and deficit.
    parameters: [Plane<T>; 3],
    /// The depth that each cell has taken.
    pub(crate) taken: Field<T>,
    /// Each row's gain, loss and shortfall, while they are being counted.
    rows: Vec<[f64; 3]>,
}

impl<T: Real> Soil<T> {
    /// Sets the `soil`, which keeps what it has taken.
    pub(crate) fn set(
        soil: &mut Option<Self>,
        law: Infiltration<T>,
        on: Setting<'_, T>,
        ledger: &mut Ledger,
    ) -> Result<()> {
        let prepare = |map: Map<T>, what, expect| map.prepare(on.grid(), on.link, what, expect, |value| value);
        let parameters = [
            prepare(law.conductivity, "the rate of infiltration", Expect::NonNegative)?,
            prepare(law.suction, "the suction", Expect::NonNegative)?,
            prepare(law.deficit, "the moisture deficit", Expect::Fraction)?,
        ];
        let taken = match soil.take() {
            Some(soil) => soil.taken,
            None => agreed(on.link, Field::zeros(on.grid()))?,
        };
        let (account, rows) = (ledger.open_reserved(AccountKind::Infiltration), vec![[0.0; 3]; on.grid().shape()[1]]);
        *soil = Some(Self { account, parameters, taken, rows });
        Ok(())
    }
}

impl<T: Real> Process<T> for Soil<T> {
    fn accept(&mut self, attempt: &Attempt<'_, T>, depth: &mut Field<T>, ledger: &mut Ledger) {
        attempt.show_before(self.account, depth);
        let (grid, parameters) = (attempt.on.grid(), &self.parameters);
        let is_zero = |plane: &Plane<T>| plane.is_uniform() && plane.at([0, 0]) == T::zero() && is_plain::<T>();
        let soak = if is_zero(&parameters[1]) { soak::<T, false> } else { soak::<T, true> };
        each_row([depth, &mut self.taken], &mut self.rows[grid.local_rows()], attempt.threads, &|j, rows| {
            [0.0, soak(attempt, parameters, j as isize, rows) * grid.spacing(Axis::Y).width(j as isize), 0.0]
        });
        ledger.book(self.account, total_of_rows(&mut self.rows, attempt.on.link));
    }
}

/// Moves water from the depths of row `j` to what the soil has taken, and gives the area of its section.
fn soak<T: Real, const SUCTION: bool>(
    attempt: &Attempt<'_, T>,
    parameters: &[Plane<T>; 3],
    j: isize,
    [depths, taken]: [&mut [T]; 2],
) -> f64 {
    let (constants, dither, len) = (attempt.constants, attempt.dither, depths.len());
    let [conductivity, suction, deficit] = parameters.each_ref().map(|plane| plane.run([0, j], len));
    let widths = attempt.on.terrain.widths();
    let mut lanes = [0.0; LANES];
    attempt.instructions.run::<T, _>(
        &mut (depths, taken, &mut lanes),
        #[inline(always)]
        move |(depths, taken, lanes)| {
            let mut sums = [0.0; LANES];
            let mut soak = inlined(
                #[inline(always)]
                |start: usize, count: usize| {
                    let (conductivity, widths) = (&conductivity[start..][..count], &widths[start..][..count]);
                    let (suction, deficit) = (&suction[start..][..count], &deficit[start..][..count]);
                    let (mut left, mut held) = ([T::zero(); LANES], [T::zero(); LANES]);
                    let (depths, taken) = (&mut depths[start..][..count], &mut taken[start..][..count]);
                    for lane in 0..count {
                        let (depth, conducted) = (depths[lane], conductivity[lane] * constants.step);
                        let most = if SUCTION {
                            capacity(conducted, suction[lane] * deficit[lane], taken[lane])
                        } else {
                            conducted
                        };
                        left[lane] = select(
                            depth > constants.dry_depth,
                            max(add_unbiased(depth, -most, dither), T::zero()),
                            depth,
                        );
                        held[lane] = add_unbiased(taken[lane], depth - left[lane], dither);
                        sums[lane] += (depth - left[lane]).as_f64() * widths[lane].as_f64();
                    }
                    depths.copy_from_slice(&left[..count]);
                    taken.copy_from_slice(&held[..count]);
                },
            );
            for block in 0..len / LANES {
                soak(block * LANES, LANES);
            }
            soak(len - len % LANES, len % LANES);
            **lanes = sums;
        },
    );
    lanes.iter().sum()
}

/// Only an argument can have attributes.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}
