//! Routes a flood wave down a channel with flood plains, and plots the hydrographs.
//!
//! ```text
//! cargo run --release --example river -- --scheme second-order
//! ```

mod support;

use std::{path::PathBuf, process::ExitCode};

use clap::Parser;
use shallow_water::{
    Field, MacGrid, Observer, Scheme, Side, State, Stepper,
    forcing::{Boundary, Friction, Series},
    observe::{Gauge, Section},
};
use support::{Outcome, chart::Chart, console::say, ensure, progress::Progress};

const HOUR: f64 = 3600.0;
const END: f64 = 10.0 * HOUR;
const LENGTH: f64 = 12_000.0;
const WIDTH: f64 = 400.0;
const SLOPE: f64 = 5e-4;
/// The discharge before and after the flood, and at its peak, in m³/s.
const BASE_FLOW: f64 = 40.0;
const PEAK_FLOW: f64 = 400.0;

/// A flood overtops the banks of a river 12 km long, and is delayed and flattened by its flood plains.
#[derive(Parser)]
#[command(name = "river")]
struct Arguments {
    /// first-order or second-order
    #[arg(long, default_value = "first-order")]
    scheme: Scheme,
    /// Where the charts go
    #[arg(long, value_name = "DIR", default_value = "output")]
    output: PathBuf,
}

fn main() -> ExitCode {
    support::report(route(Arguments::parse()))
}

/// The river in steady flow at time zero, with the flood about to enter.
fn river(scheme: Scheme) -> Outcome<Stepper> {
    let grid = MacGrid::uniform([120, 10], 0.0..LENGTH, 0.0..WIDTH)?;
    let offset = |y: f64| (y - 0.5 * WIDTH).abs();
    let bank = |y| if offset(y) < 40.0 { 0.0 } else { 1.5 + 0.004 * offset(y) };
    let bed = Field::sample(&grid, |x, y| SLOPE * (LENGTH - x) + bank(y))?;
    let roughness = Field::sample(&grid, |_, y| if bank(y) == 0.0 { 0.03 } else { 0.06 })?;
    let flood = [(0.5 * HOUR, BASE_FLOW), (2.0 * HOUR, PEAK_FLOW), (4.5 * HOUR, BASE_FLOW)];

    let mut stepper = Stepper::new(State::dry(bed)?, scheme)?;
    stepper.set_friction(Friction::manning(roughness))?;
    stepper.set_boundary("inlet", Boundary::discharge(Side::West, Series::linear(flood)?.extended()))?;
    stepper.set_boundary("outlet", Boundary::normal_depth(Side::East, SLOPE))?;
    stepper.set_time(-12.0 * HOUR)?;
    stepper.run_until(0.0)?;
    Ok(stepper)
}

fn route(Arguments { scheme, output }: Arguments) -> Outcome {
    support::make_directory(&output)?;
    let mut stepper = river(scheme)?;
    let (mut sections, mut gauges) = (Vec::new(), Vec::new());
    for x in [0.0, 4000.0, 8000.0, LENGTH] {
        let name = format!("{} km", x / 1000.0);
        sections.push(Section::new(&stepper, &name, &[[x, 0.0], [x, WIDTH]])?.every(120.0)?);
        gauges.push(Gauge::new(&stepper, &name, x, 0.5 * WIDTH)?.every(120.0)?);
    }
    {
        let mut progress = Progress::until(END);
        let mut observers: Vec<&mut dyn Observer<f64>> = vec![&mut progress];
        for (section, gauge) in sections.iter_mut().zip(&mut gauges) {
            observers.extend([section as &mut dyn Observer<f64>, gauge]);
        }
        stepper.run_observed(END, &mut observers)?;
    }

    let mut discharges = Chart::new("A flood wave", "time (h)", "discharge (m³/s)");
    let mut depths = Chart::new("A flood wave", "time (h)", "depth in the channel (m)");
    let mut peaks = Vec::new();
    for (section, gauge) in sections.iter().zip(&gauges) {
        let hours = section.times().iter().map(|time| time / HOUR);
        let hydrograph = hours.clone().zip(section.discharges().iter().copied());
        let (hour, peak) = hydrograph.clone().max_by(|a, b| a.1.total_cmp(&b.1)).ok_or("nothing was recorded")?;
        say(format!("{:>5}: peak of {peak:.0} m³/s after {hour:.2} h", section.name()));
        peaks.push((hour, peak));
        discharges = discharges.line(section.name(), hydrograph);
        depths = depths.line(gauge.name(), hours.zip(gauge.readings().iter().map(|reading| reading.depth)));
    }
    let budget = stepper.budget();
    let imbalance = budget.imbalance() / budget.inflow();
    say(format!(
        "{} steps; in {:.0} m³, out {:.0} m³, imbalance {imbalance:.0e}",
        stepper.steps(),
        budget.inflow(),
        budget.outflow()
    ));
    discharges.save(output.join("river_discharge.svg"))?;
    depths.save(output.join("river_depth.svg"))?;

    ensure(imbalance.abs() < 1e-12, "the volume budget does not close")?;
    let is_routed = peaks.windows(2).all(|pair| pair[1].0 > pair[0].0 && pair[1].1 < pair[0].1);
    ensure(is_routed, "the peak should come later and be lower at each section")
}
