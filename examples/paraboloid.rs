//! The paper's drop that circles a paraboloid: a convergence table, or one run with a picture.
//!
//! ```text
//! cargo run --release --example paraboloid -- --scheme paper
//! ```

mod paper_cases;
mod support;

use std::{num::NonZeroUsize, process::ExitCode};

use clap::Parser;
use paper_cases::{Options, Precision, Run, Summary};
use shallow_water::{
    Field, Real,
    exact::{Paraboloid, Solution},
};
use support::{Outcome, chart::Chart, console::say, picture::Picture};

/// The paper's table: cells along each side, and the L1 error of the depth after one turn.
const PUBLISHED: [(usize, f64); 4] = [(100, 3.02e-3), (200, 1.54e-3), (400, 0.896e-3), (800, 0.511e-3)];

/// A drop circles a paraboloid, and is compared with Thacker's exact solution.
#[derive(Parser)]
#[command(name = "paraboloid")]
struct Arguments {
    /// Cells along each side [default: a table of the paper's four grids; with --json, 100]
    #[arg(long, value_name = "N")]
    cells: Option<NonZeroUsize>,
    #[command(flatten)]
    options: Options,
}

fn main() -> ExitCode {
    let Arguments { cells, options } = Arguments::parse();
    let cells = cells.map(NonZeroUsize::get).or(options.json.then_some(PUBLISHED[0].0));
    support::report(options.carry_out(|| match (cells, options.precision) {
        (Some(cells), Precision::F64) => single_run::<f64>(cells, &options),
        (Some(cells), Precision::F32) => single_run::<f32>(cells, &options),
        (None, Precision::F64) => convergence_table::<f64>(&options),
        (None, Precision::F32) => convergence_table::<f32>(&options),
    }))
}

fn simulate<T: Real>(cells: usize, options: &Options) -> Outcome<Run<T>> {
    let (grid, end_time) = (Paraboloid.grid(cells)?, options.end_time.unwrap_or(Paraboloid.end_time()));
    let mut run = Run::new(Paraboloid.state(&grid)?, options.scheme, Paraboloid.paper_step(&grid), end_time)?;
    run.advance_to(end_time)?;
    Ok(run)
}

fn summarise<T: Real>(run: Run<T>) -> Summary {
    let error = Paraboloid.l1_error(run.stepper.state(), run.stepper.time());
    run.finish(Some(error))
}

fn single_run<T: Real>(cells: usize, options: &Options) -> Outcome {
    let run = simulate::<T>(cells, options)?;
    if options.json {
        summarise(run).print(true);
        return Ok(());
    }
    let (state, time) = (run.stepper.state(), run.stepper.time());
    let exact = Field::sample(state.grid(), |x, y| Paraboloid.depth(x, y, time))?;
    let mut picture = Picture::new("depth (m)");
    picture.add(&format!("{}, t = {time:.3} s", run.stepper.scheme().name()), state.depth()).add("exact", &exact);
    summarise(run).print(false);
    picture.save(options.output.join("paraboloid.png"))
}

fn convergence_table<T: Real>(options: &Options) -> Outcome {
    // The paper's errors are those after one turn.
    let comparable = options.end_time.is_none();
    let (mut errors, mut scheme) = (Vec::new(), "");
    say(format!(
        "{:>6} {:>10} {:>6} {:>10} {:>7} {:>8}",
        "cells", "L1 error", "order", "published", "steps", "seconds"
    ));
    for (cells, published) in PUBLISHED {
        let run = simulate::<T>(cells, options)?;
        scheme = run.stepper.scheme().name();
        let Summary { steps, solver_seconds, l1_error, .. } = summarise(run);
        let error = l1_error.unwrap_or(f64::NAN);
        let order = errors.last().map(|&(_, coarser)| f64::log2(coarser / error)).filter(|order| order.is_finite());
        let order = order.map_or("-".into(), |order| format!("{order:.2}"));
        let published = if comparable { format!("{published:.2e}") } else { "-".into() };
        say(format!("{cells:>5}² {error:>10.3e} {order:>6} {published:>10} {steps:>7} {solver_seconds:>8.2}"));
        errors.push((cells as f64, error));
    }
    let mut chart = Chart::new("Drop in a paraboloid", "cells along each side", "L1 error of the depth (m³)")
        .log_x()
        .log_y()
        .line(scheme, errors);
    if comparable {
        chart = chart.dots("published", PUBLISHED.map(|(cells, error)| (cells as f64, error)));
    }
    chart.save(options.output.join("paraboloid_convergence.svg"))
}
