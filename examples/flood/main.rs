//! Runs a case file and writes its flood maps; with no case file, a small bundled valley.
//!
//! ```sh
//! cargo run --release --features io --example flood -- case.toml --output results
//! ```
//!
//! Built with the features `io,mpi`, it also runs under `mpirun`.

#[path = "../support/mod.rs"]
mod support;
mod valley;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use shallow_water::Processes;
use shallow_water::io::Summary;
use support::{
    Outcome,
    console::{remark, say},
    progress::Progress,
};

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
    /// Do the whole run in this process, even under an MPI launcher
    #[arg(long)]
    alone: bool,
}

/// A shell gives a process that a signal has ended this status, plus the signal's number.
const SIGNALLED: u8 = 128;

fn main() -> ExitCode {
    let options = Options::parse();
    let processes = match if options.alone { Ok(Processes::alone()) } else { Processes::join() } {
        Ok(processes) => processes,
        Err(error) => {
            return support::report(Err(format!("{error}. If each has a folder of its own, add --alone").into()));
        }
    };
    let outcome = flood(&options, &processes);
    let signal = outcome.as_ref().ok().and_then(|summary| summary.signal);
    let status = match outcome {
        outcome if processes.is_first() => support::report(outcome.map(|summary| describe(&summary, &options))),
        Ok(_) => ExitCode::SUCCESS,
        Err(_) => ExitCode::FAILURE,
    };
    signal.map_or(status, |signal| ExitCode::from(SIGNALLED + signal))
}

fn flood(options: &Options, processes: &Processes) -> Outcome<Summary> {
    processes.agree(use_threads(options.threads))?;
    let valley = options.output.join("valley");
    if options.case.is_none() {
        processes.agree(if processes.is_first() { valley::write(&valley) } else { Ok(()) })?;
    }
    let case = processes.read_case(options.case.as_ref().unwrap_or(&valley.join(valley::CASE)))?;

    let mut bar = processes.is_first().then(|| Progress::until(case.end_time()));
    let run = case.run(&options.output).resume(options.resume).stop_on_signals().on_warning(|warning| {
        if processes.is_first() {
            remark(format!("warning: {warning}"));
        }
    });
    Ok(processes.execute(run.on_progress(|progress| {
        bar.iter_mut().for_each(|bar| bar.show(progress.time, progress.steps));
        ControlFlow::Continue(())
    }))?)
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

fn describe(summary: &Summary, options: &Options) {
    let Summary { cells, steps, time, solver_seconds, budget, max_depth, max_speed, .. } = summary;
    say(format!("{time} s on {cells} cells took {steps} steps and {solver_seconds:.2} s."));
    say(format!("Greatest depth {max_depth:.3} m, greatest speed {max_speed:.3} m/s."));
    say(format!(
        "Volume {:.6e} m³ + {:.6e} in − {:.6e} out = {:.6e} m³, with {:.1e} unexplained.",
        budget.initial,
        budget.inflow(),
        budget.outflow(),
        budget.current,
        budget.imbalance()
    ));
    say(format!("The results are in {}.", options.output.display()));
    if !summary.finished {
        remark(format!(
            "Stopped at {time} s, with a checkpoint and the maps so far. To go on, repeat the command with --resume."
        ));
    }
}
