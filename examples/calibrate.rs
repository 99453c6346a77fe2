//! Recovers Manning's n of a channel and of its floodplain from gauge records.
//!
//! The solver runs unchanged on dual numbers, so one run gives the gauges' depths together with
//! their derivatives by both roughnesses. The records are made by a run with known values, and
//! rounded to the millimetre as a gauge would.
//!
//! ```text
//! cargo run --release --example calibrate
//! ```

mod support;

use std::{path::PathBuf, process::ExitCode};

use autofloat::AutoFloat;
use clap::Parser;
use shallow_water::{
    Field, MacGrid, Real, Scheme, Side, State, Stepper, TimeStep,
    forcing::{Boundary, Friction, Series},
};
use support::{Outcome, chart::Chart, console::say, ensure};

type Dual = AutoFloat<f64, 2>;

const TRUTH: [f64; 2] = [0.028, 0.065];
const SLOPE: f64 = 2e-3;
const GAUGES: [(&str, [f64; 2]); 2] = [("channel", [105.0, 32.5]), ("floodplain", [305.0, 52.5])];
const RECORDS: u32 = 45;
const INTERVAL: f64 = 20.0;
const MOST_RUNS: usize = 30;

/// Finds Manning's n of a channel and of its floodplain from the records of two gauges.
#[derive(Parser)]
#[command(name = "calibrate")]
struct Arguments {
    /// The first guess for both
    #[arg(long, value_name = "N", default_value_t = 0.1)]
    guess: f64,
    /// Where the chart goes
    #[arg(long, value_name = "DIR", default_value = "output/calibrate")]
    output: PathBuf,
}

/// The depth at each gauge at each time, while a flood spreads over dry ground.
fn simulate<T: Real>([channel, floodplain]: [T; 2]) -> Outcome<Vec<T>> {
    let grid = MacGrid::uniform([40, 12], 0.0..400.0, 0.0..60.0)?;
    let off_centre = |y: f64| (y - 30.0).abs();
    let bank = |y| if off_centre(y) < 10.0 { 0.0 } else { 0.5 + 0.01 * off_centre(y) };
    let bed = Field::sample(&grid, |x, y| T::of(SLOPE * (400.0 - x) + bank(y)))?;
    let roughness = Field::sample(&grid, |_, y| if off_centre(y) < 10.0 { channel } else { floodplain })?;
    let flood = Series::linear([(0.0, 5.0), (400.0, 70.0), (900.0, 10.0)])?;
    let mut stepper = Stepper::new(State::dry(bed)?, Scheme::first_order())?;
    // The automatic step would depend on n, and derivatives do not follow it.
    stepper.set_time_step(TimeStep::Fixed(0.25))?;
    stepper.set_friction(Friction::manning(roughness))?;
    stepper.set_boundary("inflow", Boundary::discharge(Side::West, flood))?;
    stepper.set_boundary("outflow", Boundary::normal_depth(Side::East, SLOPE))?;
    let mut depths = Vec::new();
    for record in 1..=RECORDS {
        stepper.run_until(f64::from(record) * INTERVAL)?;
        for (_, [x, y]) in GAUGES {
            depths.push(stepper.reading(x, y)?.depth);
        }
    }
    Ok(depths)
}

/// The change of ln n: down the gradient of the squared misfit, scaled as by Gauss and Newton.
fn descent(depths: &[Dual], records: &[f64]) -> [f64; 2] {
    let gradient = [0, 1].map(|k| depths.iter().zip(records).map(|(h, record)| h.dx[k] * (h.x - record)).sum::<f64>());
    let [a, b, d] = [(0, 0), (0, 1), (1, 1)].map(|(k, l)| depths.iter().map(|h| h.dx[k] * h.dx[l]).sum::<f64>());
    let step = [b * gradient[1] - d * gradient[0], b * gradient[0] - a * gradient[1]].map(|top| top / (a * d - b * b));
    // Far from the answer the slope is a poor guide, so no n changes by more than a factor of two.
    step.map(|step| step.clamp(-2f64.ln(), 2f64.ln()))
}

fn main() -> ExitCode {
    support::report(run(&Arguments::parse()))
}

fn run(&Arguments { guess, ref output }: &Arguments) -> Outcome {
    ensure(guess > 0.0 && guess.is_finite(), format!("the guess is {guess}, but must be positive"))?;
    support::make_directory(output)?;
    let records: Vec<f64> = simulate(TRUTH)?.iter().map(|depth| (depth * 1e3).round() / 1e3).collect();
    let (mut n, mut runs) = ([guess; 2], Vec::new());
    say("run  channel  floodplain  rms misfit (m)");
    loop {
        // dn / d ln n = n
        let depths = simulate([0, 1].map(|k| Dual::variable(1.0, k) * Dual::constant(n[k])))?;
        let squares: f64 = depths.iter().zip(&records).map(|(h, record)| (h.x - record).powi(2)).sum();
        say(format!(
            "{:3}  {:.5}  {:10.5}  {:.2e}",
            runs.len() + 1,
            n[0],
            n[1],
            (squares / records.len() as f64).sqrt()
        ));
        let step = descent(&depths, &records);
        runs.push(depths.iter().map(|depth| depth.x).collect::<Vec<_>>());
        if step.iter().all(|step| step.abs() < 1e-4) {
            break;
        }
        ensure(runs.len() < MOST_RUNS, "the search does not settle; try another guess")?;
        n = [0, 1].map(|k| n[k] * step[k].exp());
    }
    say(format!("true {:.5}  {:10.5}", TRUTH[0], TRUTH[1]));

    let mut chart = Chart::new("Calibration of Manning's n", "time (s)", "depth (m)");
    for (gauge, (name, _)) in GAUGES.iter().enumerate() {
        let curve = |depths: &[f64]| {
            (1..)
                .zip(depths.chunks(GAUGES.len()))
                .map(|(k, at)| (f64::from(k) * INTERVAL, at[gauge]))
                .collect::<Vec<_>>()
        };
        chart = chart
            .dots(&format!("{name}: records"), curve(&records))
            .dashed(&format!("{name}: guess"), curve(&runs[0]))
            .line(&format!("{name}: calibrated"), curve(&runs[runs.len() - 1]));
    }
    chart.save(output.join("gauges.svg"))?;
    ensure((0..2).all(|k| (n[k] / TRUTH[k] - 1.0).abs() < 0.01), "the values found are more than 1% off")
}
