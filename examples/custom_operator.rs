//! An operator of your own: van Leer's limiter in place of the second-order scheme's, first applied
//! alone to a field, then compiled into the stepper's sweep.

mod support;

use std::process::ExitCode;

use shallow_water::{
    Field, MacGrid, Operators, Real, Scheme, VectorField,
    exact::{Solution, Vortex},
    operators::{Convection, FaceStencil, Interpolation, Line},
};
use support::{Outcome, console::say, ensure};

struct VanLeer;

impl VanLeer {
    /// The upwind value, moved to the middle by the harmonic mean of the slopes on either side of it.
    ///
    /// Inlined, and with nothing but arithmetic and `if`, it is vectorised with the rest of the sweep.
    #[inline(always)]
    fn extend<T: Real>(line: Line<T>, flow: T) -> T {
        let [far, near, next] = if flow >= T::zero() {
            [line.far_behind, line.behind, line.ahead]
        } else {
            [line.far_ahead, line.ahead, line.behind]
        };
        let (before, after) = (near - far, next - near);
        if before * after > T::zero() { near + before * after / (before + after) } else { near }
    }
}

impl<T: Real> Interpolation<T> for VanLeer {
    #[inline(always)]
    fn interpolate(&self, face: FaceStencil<T>) -> T {
        Self::extend(face.values, face.velocity)
    }
}

impl<T: Real> Convection<T> for VanLeer {
    #[inline(always)]
    fn velocity(&self, velocities: Line<T>, mass_flux: T) -> T {
        Self::extend(velocities, mass_flux)
    }
}

fn apply_alone() -> Outcome {
    let grid = MacGrid::uniform([6, 1], 0.0..6.0, 0.0..1.0)?;
    let cells = Field::from_slice(&grid, &[1.0, 2.0, 3.0, 4.0, 4.0, 0.0])?;
    let faces = Interpolation::apply(&VanLeer, &cells, &VectorField::sample(&grid, |_, _| [1.0, 0.0])?)?.x().to_vec();
    say(format!("cells {:?}\nfaces {faces:?}\n", cells.to_vec()));
    ensure(faces[2..6] == [2.5, 3.5, 4.0, 4.0], "the limiter should follow the ramp, and not overshoot its top")
}

fn run_in_the_sweep() -> Outcome {
    let scheme = Scheme::<f64>::from(Operators::second_order().with_flux_depth(VanLeer).with_convection(VanLeer));
    let mut errors = Vec::new();
    for cells in [48, 96] {
        let mut stepper = Vortex.stepper(&Vortex.grid(cells)?, scheme.clone())?;
        stepper.run_until(Vortex.end_time())?;
        let error = Vortex.l1_error(stepper.state(), stepper.time());
        say(format!("travelling vortex on {cells}² cells: L1 error {error:.3e} m³"));
        errors.push(error);
    }
    let order = f64::log2(errors[0] / errors[1]);
    say(format!("order of convergence {order:.2}"));
    ensure(order > 1.7, "the scheme should be of second order")
}

fn main() -> ExitCode {
    support::report(apply_alone().and_then(|()| run_in_the_sweep()))
}

#[test]
fn the_operator_works_alone_and_in_the_sweep() -> Outcome {
    apply_alone().and_then(|()| run_in_the_sweep())
}
