//! The paper's partial dam break, with its six snapshots of the depth.
//!
//! ```text
//! cargo run --release --example dam_break -- --cells 1000 --scheme paper
//! ```

mod paper_cases;
mod support;

use std::{num::NonZeroUsize, process::ExitCode};

use clap::Parser;
use paper_cases::{Options, Precision, Run};
use shallow_water::{Real, exact::PartialDamBreak};
use support::{Outcome, picture::Picture};

/// The times of the paper's snapshots, as shares of the end time.
const SNAPSHOTS: [f64; 6] = [0.2, 0.4, 0.5, 0.6, 0.8, 1.0];

/// A lake 10 m deep pours through a breach in a dam into one 5 m deep.
#[derive(Parser)]
#[command(name = "dam_break")]
struct Arguments {
    /// Cells along each side; the paper has 1000
    #[arg(long, value_name = "N", default_value = "400")]
    cells: NonZeroUsize,
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    let Arguments { cells, options } = Arguments::parse();
    support::report(options.carry_out(|| match options.precision {
        Precision::F64 => simulate::<f64>(cells.get(), &options),
        Precision::F32 => simulate::<f32>(cells.get(), &options),
    }))
}

fn simulate<T: Real>(cells: usize, options: &Options) -> Outcome {
    let (grid, end_time) = (PartialDamBreak.grid(cells)?, options.end_time.unwrap_or(PartialDamBreak.end_time()));
    let mut run =
        Run::<T>::new(PartialDamBreak.state(&grid)?, options.scheme, PartialDamBreak.paper_step(&grid), end_time)?;
    if options.json {
        run.advance_to(end_time)?;
        run.finish(None).print(true);
        return Ok(());
    }
    let mut picture = Picture::new("depth (m)");
    for time in SNAPSHOTS.map(|share| share * end_time) {
        run.advance_to(time)?;
        picture.add(&format!("t = {} s", time as f32), run.stepper.state().depth());
    }
    run.finish(None).print(false);
    picture.save(options.output.join("dam_break.png"))
}
