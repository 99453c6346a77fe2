//! Runs a case file and writes its flood maps; with no case file, a small bundled valley.
//!
//! ```sh
//! cargo run --release --features io --example flood -- case.toml --output results
//! ```
//!
//! Built with the features `io,mpi`, it also runs under `mpirun`.

mod processes;
#[path = "../support/mod.rs"]
mod support;
mod valley;

use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use processes::Processes;
use shallow_water::io::Summary;
use support::{Outcome, progress::Progress};

/// Runs a flood from a case file, and writes maps, gauges and a picture.
#[derive(Parser)]
struct Options {
    /// The case file [default: a bundled valley, whose files are put in <DIR>/valley]
    case: Option<PathBuf>,
    /// Where the results go
    #[arg(long, value_name = "DIR", default_value = "output/flood")]
    output: PathBuf,
    /// Threads for each process [default: all cores]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Go on from the checkpoint in <DIR>
    #[arg(long)]
    resume: bool,
}

fn main() -> ExitCode {
    let (options, processes) = (Options::parse(), Processes::join());
    let outcome = flood(&options, &processes);
    match (&outcome, processes.is_first()) {
        (Ok(summary), true) => report(summary, &options),
        (Err(error), true) => eprintln!("error: {error}"),
        (_, false) => {}
    }
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn flood(options: &Options, processes: &Processes) -> Outcome<Summary> {
    processes.agree(use_threads(options.threads))?;
    let valley = options.output.join("valley");
    if options.case.is_none() {
        processes.agree(if processes.is_first() { valley::write(&valley) } else { Ok(()) })?;
    }
    let case = processes.read_case(options.case.as_ref().unwrap_or(&valley.join(valley::CASE)))?;

    let mut bar = processes.is_first().then(|| Progress::until(case.end_time()));
    let run = case.run(&options.output).resume(options.resume).on_warning(|warning| {
        if processes.is_first() {
            // The summary lists it too, so a closed stream loses nothing.
            let _ = writeln!(std::io::stderr(), "warning: {warning}");
        }
    });
    processes.execute(run.on_progress(|progress| {
        bar.iter_mut().for_each(|bar| bar.show(progress.time, progress.steps));
        ControlFlow::Continue(())
    }))
}

/// This thread joins the pool, so that a step can fork without a hand-over and MPI is called from here.
#[cfg(feature = "parallel")]
fn use_threads(threads: Option<u16>) -> Outcome {
    Ok(rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()?)
}

#[cfg(not(feature = "parallel"))]
fn use_threads(threads: Option<u16>) -> Outcome {
    support::with_threads(threads.map(usize::from), || Ok(()))
}

fn report(summary: &Summary, options: &Options) {
    let Summary { cells, steps, time, solver_seconds, budget, max_depth, max_speed, .. } = summary;
    println!("{time} s on {cells} cells took {steps} steps and {solver_seconds:.2} s.");
    println!("Greatest depth {max_depth:.3} m, greatest speed {max_speed:.3} m/s.");
    println!(
        "Volume {:.6e} m³ + {:.6e} in − {:.6e} out = {:.6e} m³, with {:.1e} unexplained.",
        budget.initial,
        budget.inflow(),
        budget.outflow(),
        budget.current,
        budget.imbalance()
    );
    println!("The results are in {}.", options.output.display());
}
