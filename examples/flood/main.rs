//! Runs a case file and writes its flood maps; with no case file, a small bundled valley.
//!
//! ```sh
//! cargo run --release --features io --example flood -- case.toml --output results
//! ```

mod valley;

use std::error::Error;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use shallow_water::io::{Case, Summary};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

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
    match flood(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn flood(options: &Options) -> Result<()> {
    #[cfg(feature = "parallel")]
    rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()?;
    let path = match &options.case {
        Some(path) => path.clone(),
        None => valley::write(&options.output.join("valley"))?,
    };
    let case = Case::read(path)?;

    let bar = ProgressBar::new(case.end_time().ceil() as u64);
    bar.set_style(ProgressStyle::with_template("{wide_bar} {pos} of {len} s, {eta} left")?);
    let run = case.run(&options.output).resume(options.resume).on_progress(|progress| {
        bar.set_position(progress.time as u64);
        ControlFlow::Continue(())
    });
    let summary = run.execute();
    bar.finish_and_clear();
    report(&summary?, options);
    Ok(())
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
