//! A step allocates nothing. This is its own program because it counts every thread's allocations.

use std::alloc::System;

use shallow_water::{
    Scheme, Side, Stepper,
    exact::PartialDamBreak,
    forcing::{
        Boundary, CellWater, Culvert, EddyViscosity, Friction, Infiltration, Rain, Region, Series, Source, SourceTerm,
        Tracer, Weir, Wind,
    },
};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region as Counter, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

struct Evaporation;

impl SourceTerm<f64> for Evaporation {
    fn depth_rate(&self, _: CellWater<f64>) -> f64 {
        -1e-7
    }
}

fn allocations() -> usize {
    let grid = PartialDamBreak.grid(200).unwrap();
    let mut stepper = Stepper::new(PartialDamBreak.state(&grid).unwrap(), Scheme::second_order()).unwrap();
    stepper.set_friction(Friction::manning(0.03)).unwrap();
    stepper.set_rain(Rain::uniform(Series::linear([(0.0, 0.0), (9.0, 1e-4)]).unwrap())).unwrap();
    stepper.set_infiltration(Infiltration::constant(1e-6)).unwrap();
    stepper.set_wind(Wind::stress(0.1, 0.2)).unwrap();
    stepper.set_coriolis(1e-4).unwrap();
    stepper.set_viscosity(EddyViscosity::constant(0.1).with_smagorinsky(0.2)).unwrap();
    stepper.set_boundary("river", Boundary::discharge(Side::West, 100.0)).unwrap();
    stepper.set_boundary("sea", Boundary::open(Side::East)).unwrap();
    stepper.set_source("pump", Source::pump(Region::point(20.0, 20.0), Region::circle(150.0, 20.0, 5.0), 3.0)).unwrap();
    stepper.set_weir("weir", Weir::new([[30.0, 0.0], [60.0, 200.0]], 4.0)).unwrap();
    stepper.set_culvert("culvert", Culvert::round([[20.0, 50.0], [150.0, 50.0]], 1.0)).unwrap();
    stepper.set_term("evaporation", Evaporation).unwrap();
    stepper.set_tracer("salt", Tracer::new(1.0).with_diffusivity(0.1).with_decay(0.01)).unwrap();
    stepper.set_concentration("salt", "river", 2.0).unwrap();
    stepper.track_envelopes(1e-3, 1e-2).unwrap();
    // The first steps size the working space, and start the pool's threads.
    stepper.run_until(0.5).unwrap();
    let counter = Counter::new(ALLOCATOR);
    stepper.step(0.01).unwrap();
    stepper.run_until(4.0).unwrap();
    counter.change().allocations + counter.change().reallocations
}

fn main() {
    #[cfg(feature = "parallel")]
    let allocations = || rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(allocations);
    assert_eq!(allocations(), 0);
}
