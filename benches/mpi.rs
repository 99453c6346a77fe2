//! The speed and memory of several ranks against one process, on a wet dam break.
//!
//! ```sh
//! cargo bench --features mpi --bench mpi -- --cells 2000 --ranks 2
//! ```
//!
//! It starts itself in turn alone and under `mpirun`, with one thread in each process, so that both
//! meet the same load. It reads memory from `/proc`, and so needs Linux.

use std::{env, error::Error, process::Command, time::Instant};

use clap::Parser;
use shallow_water::{
    Field, MacGrid, Scheme, State, Stepper,
    distributed::{Ranks, mpi},
};

type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Parser)]
struct Options {
    /// Cells along each side
    #[arg(long, default_value_t = 2000)]
    cells: usize,
    /// Rows, if not as many as --cells
    #[arg(long)]
    rows: Option<usize>,
    #[arg(long, default_value_t = 2)]
    ranks: usize,
    #[arg(long, default_value = "first-order")]
    scheme: String,
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    steps: u32,
    /// Pairs of runs, of which the medians count
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// Measure, rather than start measurements; whether the grid is split
    #[arg(long, hide = true)]
    split: Option<bool>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Outcome<()> {
    // `cargo test --benches` starts this too, with the options of tests.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let options = Options::parse();
    let (shape, extent) = ([options.cells, options.rows.unwrap_or(options.cells)], 0.0..options.cells as f64);
    let height = 0.0..shape[1] as f64;
    let dam = |grid| State::on_flat_bed(Field::sample(&grid, |x, _| if x < 0.5 * extent.end { 2.0 } else { 1.0 })?);
    let scheme: Scheme = options.scheme.parse()?;
    match options.split {
        None => compare(&options, shape),
        Some(false) => {
            measure(&mut Stepper::new(dam(MacGrid::uniform(shape, extent.clone(), height)?)?, scheme)?, &options)
        }
        Some(true) => {
            let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).ok_or("MPI is running")?;
            let ranks = Ranks::new(&universe.world());
            let grid = ranks.uniform_grid(shape, extent.clone(), height, |_, _| false)?;
            measure(&mut *ranks.stepper(|| dam(grid), scheme)?, &options)
        }
    }
}

/// Prints the seconds of a step, and the process's peak memory in MiB.
fn measure(stepper: &mut Stepper, options: &Options) -> Outcome<()> {
    stepper.set_threads(1);
    let mut step = |count| (0..count).try_for_each(|_| stepper.step_toward(f64::INFINITY).map(drop));
    step(5)?;
    let start = Instant::now();
    step(options.steps)?;
    let seconds = start.elapsed().as_secs_f64() / f64::from(options.steps);
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{seconds} {}", peak.ok_or("no VmHWM in /proc/self/status")?.parse::<f64>()? / 1024.0);
    Ok(())
}

/// The greatest time and memory of the processes that `command` starts.
fn launch(mut command: Command, split: bool) -> Outcome<[f64; 2]> {
    let output = command.args(env::args().skip(1)).arg(format!("--split={split}")).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let numbers =
        String::from_utf8(output.stdout)?.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    Ok([0, 1].map(|k| numbers.iter().skip(k).step_by(2).fold(0.0, |greatest, &own| own.max(greatest))))
}

fn compare(options: &Options, [nx, ny]: [usize; 2]) -> Outcome<()> {
    let mut pairs = Vec::new();
    for _ in 0..options.repeats {
        let mut mpirun = Command::new("mpirun");
        mpirun.args(["-n", &options.ranks.to_string()]).arg(env::current_exe()?);
        pairs.push([launch(Command::new(env::current_exe()?), false)?, launch(mpirun, true)?]);
    }
    let spread = |figure: &dyn Fn([[f64; 2]; 2]) -> f64| {
        let mut values: Vec<f64> = pairs.iter().map(|&pair| figure(pair)).collect();
        values.sort_by(f64::total_cmp);
        format!("{:.3} ({:.3} to {:.3})", values[values.len() / 2], values[0], values[values.len() - 1])
    };
    println!("{}, {nx} × {ny} cells, medians of {} pairs of runs", options.scheme, options.repeats);
    for (k, name) in ["one process".into(), format!("{} ranks", options.ranks)].iter().enumerate() {
        println!("{name}: {} ms a step, {} MiB each", spread(&|pair| 1e3 * pair[k][0]), spread(&|pair| pair[k][1]));
    }
    println!("speed-up {}", spread(&|[one, split]| one[0] / split[0]));
    println!("share of the memory {}", spread(&|[one, split]| split[1] / one[1]));
    Ok(())
}
