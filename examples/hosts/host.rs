//! A flood down a valley, driven from Rust: the numbers that the C, Fortran and Python hosts must get.
//!
//! ```text
//! cargo run --release --example host
//! ```

use std::{
    error::Error,
    io::{self, Write},
};

use shallow_water::{
    Field, MacGrid, Scheme, Side, State, Stepper,
    forcing::{Boundary, Friction, Region, Series, Source},
};

fn main() -> Result<(), Box<dyn Error>> {
    let grid = MacGrid::uniform([24, 12], 0.0..96.0, 0.0..48.0)?
        .without(|x, y| (40.0..48.0).contains(&x) && (16.0..24.0).contains(&y))
        .with_wall_along(&[[64.0, 8.0], [64.0, 24.0]])?;
    let bed = Field::from_fn(&grid, |i, j| (24.0 - i as f64) / 32.0 + (j as f64 - 5.5).abs() / 8.0)?;
    let mut model = Stepper::new(State::dry(bed)?, Scheme::default())?;
    let inflow = Series::linear([(0.0, 0.0), (40.0, 12.0), (120.0, 3.0)])?;
    model.set_friction(Friction::manning(0.03))?;
    model.set_boundary("river", Boundary::discharge(Side::West, inflow).between(16.0, 32.0))?;
    model.set_boundary("outlet", Boundary::normal_depth(Side::East, 0.008))?;
    model.set_source("spring", Source::new(Region::point(22.0, 42.0), 0.25))?;

    // Halfway, the host changes the roughness of the northern half.
    model.run_until(60.0)?;
    model.set_friction(Friction::manning(Field::from_fn(&grid, |_, j| if j < 6 { 0.03 } else { 0.06 })?))?;
    model.run_until(120.0)?;

    let (budget, depth) = (model.budget(), model.state().depth().to_vec());
    let mut out = io::stdout();
    writeln!(out, "time {}", model.time())?;
    writeln!(out, "volume {}\nentered {}\nleft {}", budget.current, budget.inflow(), budget.outflow())?;
    writeln!(out, "gauge {}", model.reading(74.0, 26.0)?.depth)?;
    writeln!(out, "checksum {}", depth.iter().zip(1..).map(|(depth, k)| depth * f64::from(k)).sum::<f64>())?;
    Ok(())
}
