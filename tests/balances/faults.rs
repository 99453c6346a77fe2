//! Operators that are wrong on purpose, each of which the audit must catch.

use shallow_water::{
    Axis, Field, MacGrid, Operators, Place, Scheme, State, Stepper, VectorField,
    balance::{Audit, Balance, Check, audit},
    operators::{
        AreaWeighted, CellStencil, Centred, Convection, Divergence, DualFaceStencil, FaceStencil, Gradient,
        Interpolation, Line, MacDivergence, MacGradient, ShockViscosity, Upwind, UpwindConvection, Viscosity,
        ViscousStencil,
    },
};

/// Chosen at run time, so that each family is compiled once.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    UnweightedDualDepth,
    AveragedDualFlux,
    UpwindBedDepth,
    DownwindFluxDepth,
    CentredConvection,
    DownwindConvection,
    ScaledConvection,
    Antiviscosity,
    SteepGradient,
    LeakyDivergence,
}

struct FluxDepth(Fault);
struct BedDepth(Fault);
struct DualDepth(Fault);

impl Interpolation<f64> for FluxDepth {
    fn interpolate(&self, face: FaceStencil<f64>) -> f64 {
        face.values.upwind(if self.0 == Fault::DownwindFluxDepth { -face.velocity } else { face.velocity })
    }
}

impl Interpolation<f64> for BedDepth {
    fn interpolate(&self, face: FaceStencil<f64>) -> f64 {
        if self.0 == Fault::UpwindBedDepth { Upwind.interpolate(face) } else { Centred.interpolate(face) }
    }
}

impl Interpolation<f64> for DualDepth {
    fn interpolate(&self, face: FaceStencil<f64>) -> f64 {
        if self.0 == Fault::UnweightedDualDepth { Centred.interpolate(face) } else { AreaWeighted.interpolate(face) }
    }
}

impl Convection<f64> for Fault {
    fn velocity(&self, velocities: Line<f64>, mass_flux: f64) -> f64 {
        match self {
            Self::CentredConvection => 0.5 * (velocities.behind + velocities.ahead),
            Self::DownwindConvection => velocities.upwind(-mass_flux),
            Self::ScaledConvection => 1.01 * velocities.upwind(mass_flux),
            _ => velocities.upwind(mass_flux),
        }
    }

    fn mass_flux(&self, face: DualFaceStencil<f64>) -> f64 {
        match self {
            Self::AveragedDualFlux => face.depth * 0.5 * (face.velocities[0] + face.velocities[1]),
            _ => UpwindConvection.mass_flux(face),
        }
    }
}

impl Viscosity<f64> for Fault {
    fn pressure(&self, cell: ViscousStencil<f64>) -> f64 {
        ShockViscosity.pressure(cell) * if *self == Self::Antiviscosity { -0.1 } else { 1.0 }
    }
}

impl Gradient<f64> for Fault {
    fn gradient(&self, face: FaceStencil<f64>) -> f64 {
        MacGradient.gradient(face) * if *self == Self::SteepGradient { 1.0 + 1e-9 } else { 1.0 }
    }
}

impl Divergence<f64> for Fault {
    fn divergence(&self, cell: CellStencil<f64>) -> f64 {
        MacDivergence.divergence(cell) + if *self == Self::LeakyDivergence { 1e-9 * cell.x[1] } else { 0.0 }
    }
}

macro_rules! faulty {
    ($operators:expr, $fault:expr) => {
        Scheme::from(
            $operators
                .with_flux_depth(FluxDepth($fault))
                .with_bed_depth(BedDepth($fault))
                .with_dual_depth(DualDepth($fault))
                .with_convection($fault)
                .with_gradient($fault)
                .with_divergence($fault),
        )
    };
}

fn stirred(x: &[f64], y: &[f64]) -> State {
    let grid = MacGrid::from_edges(x, y).unwrap();
    let bed = Field::sample(&grid, |x, y| 0.2 * (x + 2.0 * y).sin()).unwrap();
    let depth = Field::sample(&grid, |x, y| 1.0 + 0.4 * (1.3 * x - y).cos()).unwrap();
    let velocity = VectorField::sample(&grid, |x, y| [(x * y).cos(), (x - y).sin()]).unwrap();
    State::new(bed, depth).unwrap().with_velocity(velocity).unwrap()
}

fn uneven() -> State {
    stirred(&[0.0, 1.0, 1.5, 3.0, 3.7, 5.0, 5.5], &[0.0, 0.6, 2.0, 3.0, 3.5, 5.0])
}

/// The audits of the paper's scheme and of the default one, with a fault.
fn audits(fault: Fault, state: &State) -> [Audit; 2] {
    [faulty!(Operators::paper(), fault), faulty!(Operators::first_order().with_viscosity(fault), fault)]
        .map(|s| audit(s, state).unwrap())
}

/// Asserts that exactly these identities fail, and gives the least of their defects.
#[track_caller]
fn assert_breaks(fault: Fault, broken: &[Check]) -> f64 {
    let mut least = f64::INFINITY;
    for report in audits(fault, &uneven()) {
        println!("{fault:?}\n{report}");
        let failed = report.findings().iter().filter(|finding| finding.check.is_identity() && !finding.holds());
        assert_eq!(failed.clone().map(|finding| finding.check).collect::<Vec<_>>(), broken, "{report}");
        assert_eq!(report.passes(), broken.is_empty());
        assert_eq!(report.to_string().matches("FAILS").count(), broken.len());
        least = failed.fold(least, |least, finding| least.min(finding.defect));
    }
    least
}

/// A defect that `f32` would show as well.
const GROSS: f64 = 16.0 * f32::EPSILON as f64;

#[test]
fn without_a_fault_nothing_fails() {
    assert_breaks(Fault::None, &[]);
}

#[test]
fn an_unweighted_dual_depth_is_caught() {
    assert!(assert_breaks(Fault::UnweightedDualDepth, &[Check::DualMass, Check::Kinetic, Check::Entropy]) > GROSS);
}

#[test]
fn dual_fluxes_from_averaged_depth_and_velocity_are_caught() {
    assert!(assert_breaks(Fault::AveragedDualFlux, &[Check::DualMass, Check::Kinetic, Check::Entropy]) > GROSS);
}

#[test]
fn an_upwind_depth_in_the_bed_term_is_caught() {
    assert!(assert_breaks(Fault::UpwindBedDepth, &[Check::Kinetic, Check::Entropy]) > GROSS);
}

#[test]
fn a_gradient_or_a_divergence_that_is_off_by_a_billionth_is_caught() {
    assert_breaks(Fault::SteepGradient, &[Check::Kinetic, Check::Entropy]);
    assert_breaks(
        Fault::LeakyDivergence,
        &[Check::Mass, Check::DualMass, Check::Kinetic, Check::Potential, Check::Entropy],
    );
}

#[test]
fn other_face_values_keep_the_identities_and_lose_the_inequalities() {
    assert_breaks(Fault::CentredConvection, &[]);
    assert_breaks(Fault::DownwindFluxDepth, &[]);
    let flat =
        State::on_flat_bed(uneven().depth().clone()).unwrap().with_velocity(uneven().velocity().clone()).unwrap();
    for (fault, check) in [
        (Fault::CentredConvection, Check::KineticSign),
        (Fault::DownwindFluxDepth, Check::PotentialBound),
        (Fault::DownwindFluxDepth, Check::Work),
    ] {
        assert!(audits(Fault::None, &flat)[0].finding(check).holds(), "{check}");
        assert!(!audits(fault, &flat)[0].finding(check).holds(), "{check}");
    }
}

#[test]
fn a_convection_that_changes_a_uniform_velocity_is_caught() {
    assert!(assert_breaks(Fault::ScaledConvection, &[Check::Consistency]) > GROSS);
}

#[test]
fn operators_that_put_energy_in_are_reported() {
    for (fault, check) in
        [(Fault::DownwindConvection, Check::ConvectionSign), (Fault::Antiviscosity, Check::ViscositySign)]
    {
        assert!(audits(Fault::None, &uneven())[1].finding(check).holds(), "{check}");
        assert!(!audits(fault, &uneven())[1].finding(check).holds(), "{check}");
    }
    assert!(audits(Fault::CentredConvection, &uneven())[1].finding(Check::ConvectionSign).holds());
    assert!(audit(Scheme::second_order(), &uneven()).unwrap().finding(Check::ViscositySign).holds());
}

/// A shear is carried across a uniform stream, whose Courant number is that of the second CFL condition.
#[test]
fn the_kinetic_residual_is_judged_only_within_the_second_condition() {
    let grid = MacGrid::uniform([6, 1], 0.0..3.0, 0.0..0.3).unwrap().periodic(Axis::X).periodic(Axis::Y);
    let velocity = VectorField::sample(&grid, |x, _| [2.0, 1e-3 * (5.0 * x).sin()]).unwrap();
    let state = State::on_flat_bed(Field::constant(&grid, 3.0).unwrap()).unwrap().with_velocity(velocity).unwrap();
    for (courant, is_judged) in [(0.95, true), (1.05, false)] {
        let scheme = faulty!(Operators::paper(), Fault::DownwindConvection);
        let balance = Balance::of_step(&mut Stepper::new(state.clone(), scheme).unwrap(), 0.25 * courant).unwrap();
        assert!(balance.kinetic().residual().y().min() < -1e-7);
        assert_eq!(balance.audit().finding(Check::KineticSign).holds(), !is_judged);
    }
}

#[test]
fn the_audit_says_where_the_fault_shows() {
    // The only cells of unequal width lie on either side of the x-faces with i = 4.
    let state = stirred(&[0.0, 1.0, 2.0, 3.0, 4.0, 4.5, 5.0, 5.5], &[0.0, 1.0, 2.0, 3.0]);
    for report in audits(Fault::UnweightedDualDepth, &state) {
        assert!(matches!(report.finding(Check::DualMass).place, Some(Place::XFace { i: 4, .. })), "{report}");
        assert!(report.to_string().contains("at x-face (4, "), "{report}");
    }
}
