//! Couples the 2D model to a model of another kind: a storage basin that is only a volume.
//!
//! A flood wave passes down a river, spills over a side weir into the basin, and runs back as the
//! river falls. The host asks for a discharge, and then books what the 2D model really moved, so
//! no water is made or lost at the link even when the cells beside the weir run dry.
//!
//! ```text
//! cargo run --release --example storage
//! ```

mod support;

use std::{path::PathBuf, process::ExitCode};

use clap::Parser;
use shallow_water::{
    Field, MacGrid, Scheme, Side, State, Stepper,
    forcing::{Boundary, Friction, Region, Series, Source},
};
use support::{Outcome, chart::Chart, console::say, ensure};

const END: f64 = 3600.0;
const EXCHANGE_INTERVAL: f64 = 2.0;
const SLOPE: f64 = 1e-3;
const WEIR: [f64; 2] = [202.5, 27.5];
const CREST: f64 = 1.2;
const CREST_LENGTH: f64 = 6.0;

/// A flood wave fills a storage basin beside a river, and the basin drains back.
#[derive(Parser)]
#[command(name = "storage")]
struct Arguments {
    /// Where the chart goes
    #[arg(long, value_name = "DIR", default_value = "output/storage")]
    output: PathBuf,
}

/// A pool with upright sides, whose floor is level with the weir's crest.
struct Basin {
    area: f64,
    volume: f64,
}

impl Basin {
    fn level(&self) -> f64 {
        CREST + self.volume / self.area
    }

    /// The discharge into the river: a broad-crested weir, with Villemonte's factor when drowned.
    fn release(&self, river_level: f64) -> f64 {
        let [basin, river] = [self.level(), river_level].map(|level| (level - CREST).max(0.0));
        if basin == river {
            return 0.0;
        }
        let (high, low) = (basin.max(river), basin.min(river));
        let discharge = 1.7 * CREST_LENGTH * high.powf(1.5) * (1.0 - (low / high).powf(1.5)).powf(0.385);
        // No more than levels the two, which also keeps the basin from giving what it does not hold.
        discharge.min((high - low) * self.area / EXCHANGE_INTERVAL).copysign(basin - river)
    }
}

fn river() -> Outcome<Stepper> {
    let grid = MacGrid::uniform([80, 6], 0.0..400.0, 0.0..30.0)?;
    let bed = Field::sample(&grid, |x, y| SLOPE * (400.0 - x) + 0.003 * (y - 15.0).powi(2))?;
    let mut river = Stepper::new(State::dry(bed)?, Scheme::default())?;
    let wave = Series::linear([(0.0, 5.0), (300.0, 5.0), (900.0, 60.0), (1800.0, 5.0), (END, 5.0)])?;
    river.set_friction(Friction::manning(0.03))?;
    river.set_boundary("upstream", Boundary::discharge(Side::West, wave))?;
    river.set_boundary("downstream", Boundary::normal_depth(Side::East, SLOPE))?;
    Ok(river)
}

fn main() -> ExitCode {
    support::report(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Outcome {
    support::make_directory(&arguments.output)?;
    let (mut river, mut basin) = (river()?, Basin { area: 6000.0, volume: 0.0 });
    let (mut levels, mut most_stored, mut worst) = (Vec::new(), 0.0f64, 0.0f64);
    while river.time() < END {
        let level = river.reading(WEIR[0], WEIR[1])?.level;
        levels.push((river.time(), level, basin.level()));
        river.set_source("weir", Source::new(Region::circle(WEIR[0], WEIR[1], 6.0), basin.release(level)))?;
        river.run_until(river.time() + EXCHANGE_INTERVAL)?;

        let budget = river.budget();
        let net = |name| river.account(name).map_or(0.0, |account| account.net());
        basin.volume = -net("weir");
        most_stored = most_stored.max(basin.volume);
        worst = worst.max((budget.current + basin.volume - net("upstream") - net("downstream")).abs());
    }
    say(format!("the basin held up to {most_stored:.0} m³, and ends with {:.0} m³", basin.volume));
    say(format!("river plus basin differ from inflow less outflow by at most {worst:.1e} m³"));
    Chart::new("A side weir and its basin", "time (s)", "level (m)")
        .line("river", levels.iter().map(|&(time, river, _)| (time, river)))
        .line("basin", levels.iter().map(|&(time, _, basin)| (time, basin)))
        .save(arguments.output.join("levels.svg"))?;
    ensure(basin.volume < 0.5 * most_stored, "the water did not cross the weir both ways")?;
    ensure(worst < 1e-12 * river.budget().inflow(), "volume is not conserved across the link")
}
