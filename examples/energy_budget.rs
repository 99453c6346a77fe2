//! Where the energy of the paper's dam break goes, term by term, with every step audited.
//!
//! ```text
//! cargo run --release --example energy_budget -- --scheme paper --manning 0
//! ```

mod support;

use std::{num::NonZeroUsize, path::PathBuf, process::ExitCode};

use clap::Parser;
use shallow_water::{
    Field, Scheme, Stepper,
    balance::{Balance, Term, Totals},
    exact::PartialDamBreak,
    forcing::Friction,
};
use support::{Outcome, chart::Chart, console::say, ensure, picture::Picture};

/// The balances are divided by it.
const DENSITY: f64 = 1000.0;
const MEGAJOULES: f64 = 1e-6 * DENSITY;

/// Follows the potential energy that a dam break releases.
#[derive(Parser)]
#[command(name = "energy_budget")]
struct Arguments {
    /// Cells along each side
    #[arg(long, value_name = "N", default_value = "80")]
    cells: NonZeroUsize,
    /// paper, first-order or second-order
    #[arg(long, default_value = "first-order")]
    scheme: Scheme,
    /// Manning's n of the bed
    #[arg(long, value_name = "N", default_value = "0.03", allow_negative_numbers = true)]
    manning: f64,
    /// Where pictures go
    #[arg(long, value_name = "DIR", default_value = "output")]
    output: PathBuf,
}

fn main() -> ExitCode {
    support::report(follow(Arguments::parse()))
}

fn follow(arguments: Arguments) -> Outcome {
    let grid = PartialDamBreak.grid(arguments.cells.get())?;
    let mut stepper = Stepper::new(PartialDamBreak.state(&grid)?, arguments.scheme)?;
    stepper.set_friction(Friction::manning(arguments.manning))?;
    support::make_directory(&arguments.output)?;

    // The bed is flat and wet, so these are all the terms that take energy.
    let terms =
        [Term::KineticResidual, Term::PotentialResidual, Term::ExchangeResidual, Term::Viscosity, Term::Friction];
    let (start, mut lost, mut lost_here) = (Totals::of(&stepper), [0.0; 5], Field::zeros(&grid)?);
    let (mut history, mut worst_defect) = (vec![(start, lost)], 0.0f64);
    while let Some(balance) = Balance::of_step_toward(&mut stepper, PartialDamBreak.end_time())? {
        ensure(balance.audit().passes(), format!("at t = {} s:\n{}", stepper.time(), balance.audit()))?;
        worst_defect = worst_defect.max(balance.audit().worst().defect);
        for (lost, term) in lost.iter_mut().zip(&terms) {
            *lost += balance.time_step() * balance.entropy().total(term);
            if let Some(rate) = balance.entropy().term(term) {
                lost_here = lost_here.zip_with(rate, |sum, rate| sum + balance.time_step() * rate * DENSITY)?;
            }
        }
        history.push((Totals::of(&stepper), lost));
    }

    let curve = |energy: &dyn Fn(&Totals, &[f64; 5]) -> f64| -> Vec<_> {
        history.iter().map(|(totals, lost)| (totals.time, energy(totals, lost) * MEGAJOULES)).collect()
    };
    let mut curves = vec![
        ("potential energy released".to_owned(), curve(&|now, _| start.potential - now.potential)),
        ("kinetic energy".to_owned(), curve(&|now, _| now.kinetic)),
    ];
    curves.extend(terms.iter().enumerate().map(|(k, term)| (term.to_string(), curve(&|_, lost| lost[k]))));

    let title = format!("Energy of a dam break, {} scheme", stepper.scheme().name());
    let mut chart = Chart::new(&title, "time (s)", "energy (MJ)").legend_left();
    for (label, points) in curves {
        say(format!("{label:<26} {:>9.2} MJ", points[points.len() - 1].1));
        chart = chart.line(&label, points);
    }
    let unexplained = (start.energy() - Totals::of(&stepper).energy() - lost.iter().sum::<f64>()) / start.energy();
    say(format!(
        "unexplained: {unexplained:.1e} of the energy; worst defect in {} steps: {worst_defect:.1e}",
        stepper.steps()
    ));
    ensure(unexplained.abs() < 1e-12, "the terms do not add up to the energy that was lost")?;

    chart.save(arguments.output.join("energy_budget.svg"))?;
    // The corners of the dam take a thousand times more than the rest.
    let decades = lost_here.map(|lost| lost.max(100.0).log10());
    Picture::new("log10 of the energy lost in J/m2, from 100 up")
        .add("whole run", &decades)
        .save(arguments.output.join("energy_budget.png"))
}
