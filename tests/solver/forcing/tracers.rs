//! Tracers, and the record of what a step moved.

use std::f64::consts::TAU;

use shallow_water::{
    balance::Balance,
    forcing::{Boundary, CellWater, EddyViscosity, Infiltration, Rain, Region, Source, SourceTerm, Tracer, Weir},
};

use super::{
    eddies::{rough_basin, torus},
    *,
};

const INFLOWS: [&str; 5] = ["river", "sea", "spring", "seep", "rain"];

struct Seep;

impl SourceTerm<f64> for Seep {
    fn depth_rate(&self, cell: CellWater<f64>) -> f64 {
        0.01 * (0.5 - cell.position[1])
    }
}

/// The rough basin with every way in and out, and tracers that are uniform, ragged, and ragged but mixing.
fn estuary(scheme: Scheme) -> Stepper {
    let mut state = rough_basin();
    if scheme.name() == "paper" {
        state = State::lake(state.bed().clone(), 0.4).unwrap();
    }
    let ragged = Field::sample(state.grid(), |x, y| 1.0 + noise(y, x).round()).unwrap();
    let mut stepper = Stepper::new(state, scheme).unwrap();
    stepper.set_boundary("river", Boundary::discharge(Side::East, 0.01).between(0.1, 0.5)).unwrap();
    stepper.set_boundary("sea", Boundary::level(Side::South, 0.08).between(0.0, 0.6)).unwrap();
    stepper.set_source("spring", Source::new(Region::point(0.9, 0.9), 1e-3)).unwrap();
    stepper.set_source("drain", Source::new(Region::circle(0.6, 0.3, 0.1), -0.02)).unwrap();
    stepper.set_source("pump", Source::pump(Region::circle(0.2, 0.8, 0.15), Region::point(0.9, 0.6), 2e-3)).unwrap();
    stepper.set_term("seep", Seep).unwrap();
    stepper.set_rain(Rain::uniform(Series::held([(0.0, 0.0), (0.2, 0.01), (0.3, 0.0), (9.0, 0.0)]).unwrap())).unwrap();
    stepper.set_infiltration(Infiltration::constant(2e-3)).unwrap();
    for (name, tracer) in [
        ("uniform", Tracer::new(1.7)),
        ("ragged", Tracer::new(&ragged)),
        ("mixing", Tracer::new(&ragged).with_diffusivity(0.05)),
    ] {
        stepper.set_tracer(name, tracer).unwrap();
        INFLOWS.into_iter().for_each(|account| stepper.set_concentration(name, account, 1.7).unwrap());
    }
    stepper
}

#[track_caller]
fn assert_bounded_and_conserved(stepper: &Stepper, name: &str) {
    let (values, budget) = (stepper.tracer(name).unwrap(), stepper.tracer_budget(name).unwrap());
    assert!(values.iter().all(|(_, value)| (value - 1.5).abs() <= 0.5 + 1e-14), "{name}: {values:?}");
    assert!(budget.imbalance().abs() < 1e-13 * budget.initial, "{name}: {budget:?}");
}

#[test]
fn the_transfers_explain_each_depth_and_tracers_keep_their_bounds_and_budgets() {
    for scheme in [Scheme::paper(), Scheme::first_order(), Scheme::second_order()] {
        let steps = if scheme.name() == "paper" { 4 } else { 30 };
        let mut stepper = estuary(scheme);
        assert!(stepper.transfers().is_none());
        for _ in 0..steps {
            let (old, grid) = (stepper.state().depth().clone(), stepper.grid().clone());
            stepper.step_toward(5.0).unwrap();
            let moved = stepper.transfers().unwrap();
            let (flux, width) = (moved.mass_flux(), |axis, k: usize| grid.edges(axis)[k + 1] - grid.edges(axis)[k]);
            for ([i, j], depth) in stepper.state().depth().iter() {
                let at = |axis, i, j| flux.get(axis, i, j).unwrap();
                let leaving = (at(Axis::X, i + 1, j) - at(Axis::X, i, j)) / width(Axis::X, i)
                    + (at(Axis::Y, i, j + 1) - at(Axis::Y, i, j)) / width(Axis::Y, j);
                let added: f64 = moved.added().map(|(_, gain)| gain.get(i, j).unwrap()).sum();
                assert_near(depth, old.get(i, j).unwrap() - moved.time_step() * leaving + added, 1e-15);
            }
            assert!(stepper.tracer("uniform").unwrap().iter().all(|(_, value)| (value - 1.7).abs() < 1e-14));
            ["ragged", "mixing"].into_iter().for_each(|name| assert_bounded_and_conserved(&stepper, name));
        }
        for (own, water) in stepper.tracer_budget("uniform").unwrap().accounts.iter().zip(stepper.budget().accounts) {
            assert_near(own.net(), 1.7 * water.net(), 1e-15);
        }
        stepper.set_depth(Field::constant(stepper.grid(), 0.3).unwrap()).unwrap();
        assert!(stepper.transfers().is_none());
        assert_bounded_and_conserved(&stepper, "ragged");
    }
}

#[test]
fn a_cell_that_passes_on_more_than_it_held_makes_no_extremum() {
    for speed in [1.5, -1.5] {
        let grid = MacGrid::from_edges([0.0, 1.0, 1.1, 1.2, 1.3, 2.3, 3.3], [0.0, 1.0]).unwrap().periodic(Axis::X);
        let state = State::on_flat_bed(Field::constant(&grid, 0.01).unwrap()).unwrap();
        let state = state.with_velocity(VectorField::sample(&grid, |_, _| [speed, 0.0]).unwrap()).unwrap();
        each_scheme(|scheme| {
            let mut stepper = Stepper::new(state.clone(), scheme).unwrap();
            let values = Field::from_fn(&grid, |i, _| 1.0 + (i % 2) as f64).unwrap();
            stepper.set_tracer("dye", Tracer::new(values)).unwrap();
            stepper.step(0.2).unwrap();
            assert_bounded_and_conserved(&stepper, "dye");
        });
    }
}

/// The mean error of a puff that drifts across uneven cells at an angle, spreads and decays.
fn puff_error(scheme: Scheme, cells: usize) -> f64 {
    let (grid, [u, v], diffusivity, decay, end) = (torus(cells, 0.2), [1.0, -0.6], 0.01, 0.7, 0.1);
    let exact = |x: f64, y: f64, time: f64| {
        let variance = 0.012 + 2.0 * diffusivity * time;
        let bell = |s: f64| {
            (-1..=1).map(|image| (-(s - 0.5 + f64::from(image)).powi(2) / (2.0 * variance)).exp()).sum::<f64>()
        };
        (-decay * time).exp() * bell(x - u * time) * bell(y - v * time) / (TAU * variance)
    };
    let state = State::on_flat_bed(Field::constant(&grid, 0.01).unwrap()).unwrap();
    let mut stepper =
        Stepper::new(state.with_velocity(VectorField::sample(&grid, |_, _| [u, v]).unwrap()).unwrap(), scheme).unwrap();
    let puff = Tracer::new(Field::sample(&grid, |x, y| exact(x, y, 0.0)).unwrap());
    stepper.set_tracer("puff", puff.with_diffusivity(diffusivity).with_decay(decay)).unwrap();
    stepper.run_until(end).unwrap();
    let budget = stepper.tracer_budget("puff").unwrap();
    assert_near(budget.current / budget.initial, (-decay * end).exp(), 1e-14);
    assert_near(budget.imbalance() / budget.initial, 0.0, 1e-14);
    let miss = |([i, j], found): ([usize; 2], f64)| {
        let [x, y] = grid.centre(i, j).unwrap();
        (found - exact(x, y, end)).abs() * grid.area(i, j)
    };
    stepper.tracer("puff").unwrap().iter().map(miss).sum()
}

#[test]
fn a_gaussian_puff_converges_at_the_order_of_the_scheme() {
    for (scheme, order) in [(Scheme::first_order(), 1.0), (Scheme::second_order(), 2.0)] {
        let [coarse, fine] = [24, 48].map(|cells| puff_error(scheme.clone(), cells));
        println!("{coarse:.2e} {fine:.2e}");
        assert_below("the order's shortfall", order - (coarse / fine).log2(), 0.2);
    }
}

#[test]
fn tracers_leave_the_flow_alone_and_resume_with_the_same_bits() {
    each_scheme(|scheme| {
        let set_up = || {
            let mut stepper = estuary(scheme.clone());
            stepper.set_viscosity(EddyViscosity::constant(1e-3).with_smagorinsky(0.2)).unwrap();
            stepper.set_tracer("ragged", Tracer::new(1.0).with_decay(0.3)).unwrap();
            stepper
        };
        let (mut first, mut second, mut bytes) = (set_up(), set_up(), Vec::new());
        first.run_until(0.03).unwrap();
        first.save_checkpoint(&mut bytes).unwrap();
        second.restore_checkpoint(&bytes[..]).unwrap();
        first.step_toward(1.0).unwrap();
        assert!(Balance::of_step_toward(&mut second, 1.0).unwrap().unwrap().audit().passes());
        assert_eq!(first.state(), second.state());
        for name in ["ragged", "mixing"] {
            assert_eq!(first.tracer(name).unwrap(), second.tracer(name).unwrap());
            assert_eq!(first.tracer_budget(name).unwrap(), second.tracer_budget(name).unwrap());
        }
        second.set_tracer("other", Tracer::new(0.0)).unwrap();
        assert!(second.restore_checkpoint(&bytes[..]).unwrap_err().to_string().contains("the tracer \"other\""));

        let [mut plain, mut dyed] = [0, 1].map(|_| Stepper::new(rough_basin(), scheme.clone()).unwrap());
        dyed.set_tracer("dye", Tracer::new(1.0).with_diffusivity(0.01)).unwrap();
        [&mut plain, &mut dyed].into_iter().for_each(|stepper| stepper.run_until(0.05).unwrap());
        assert_eq!(plain.state(), dyed.state());
        assert!(plain.transfers().is_none());
    });
}

#[test]
fn bad_tracers_are_refused_by_name() {
    let mut stepper = estuary(Scheme::default());
    for (result, words) in [
        (stepper.set_tracer("dye", Tracer::new(f64::NAN)), "the concentration"),
        (stepper.set_tracer("dye", Tracer::new(0.0).with_diffusivity(-1.0)), "the diffusivity"),
        (stepper.set_tracer("dye", Tracer::new(0.0).with_decay(f64::INFINITY)), "decay"),
        (stepper.set_concentration("dye", "river", 1.0), "dye"),
        (stepper.set_concentration("ragged", "infiltration", 1.0), "infiltration"),
        (stepper.set_concentration("ragged", "river", f64::NAN), "ragged"),
    ] {
        assert!(result.unwrap_err().to_string().contains(words), "{words}");
    }
    stepper.set_concentration("ragged", "sea", Series::linear([(0.0, 1.0), (1.0, 2.0)]).unwrap()).unwrap();
    assert!(stepper.run_until(2.0).unwrap_err().to_string().contains("ragged"));
}

#[test]
fn a_tracer_diffuses_over_a_weir_and_not_through_it() {
    each_way([8, 2], [8.0, 2.0], |reach, scheme| {
        for (crest, crosses) in [(1.2, false), (0.6, true)] {
            let mut stepper = Stepper::new(reach.state(|_, _| [0.0, 1.0, 0.0]), scheme.clone()).unwrap();
            stepper.set_weir("levee", Weir::new([reach.point(4.0, -1.0), reach.point(4.0, 3.0)], crest)).unwrap();
            let salt = reach.field(|s, _| f64::from(s < 4.0));
            stepper.set_tracer("salt", Tracer::new(&salt).with_diffusivity(0.1)).unwrap();
            stepper.run_until(5.0).unwrap();
            assert_eq!(stepper.tracer("salt").unwrap().to_vec() != salt.to_vec(), crosses);
        }
    });
}
