//! Time series.

use proptest::prelude::*;

use super::*;

const POINTS: [(f64, f64); 3] = [(10.0, 1.0), (12.0, 3.0), (16.0, 2.0)];

#[test]
fn values_are_held_joined_extended_or_repeated() {
    let (held, linear) = (Series::held(POINTS).unwrap(), Series::linear(POINTS).unwrap());
    assert_eq!([11.0, 12.0, 15.0].map(|time| held.value(time)), [1.0, 3.0, 3.0]);
    assert_eq!([11.0, 12.0, 15.0].map(|time| linear.value(time)), [2.0, 3.0, 2.25]);
    assert_eq!([0.0, 99.0].map(|time| linear.clone().extended().value(time)), [1.0, 2.0]);
    assert_eq!([-1.0, 21.0].map(|time| linear.clone().repeated().value(time)), [2.0, 2.25]);
    assert_eq!(held.clone().extended().integral(0.0, 20.0), 32.0);
    assert_eq!(held.repeated().integral(11.0, 31.0), 46.0);
    assert_eq!(linear.scaled(2.0).integral(16.0, 10.0), -28.0);
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    /// With points at whole times, the midpoint rule on eighths of a second is exact.
    #[test]
    fn the_integral_is_exact(
        pieces in prop::collection::vec((1..5, -9.0..9.0), 1..6),
        held: bool,
        repeated: bool,
        from in -300..300,
        length in 0..400,
        share in 0.0..1.0,
    ) {
        let points = pieces.iter().scan(-3, |time, &(gap, value)| {
            *time += gap;
            Some((f64::from(*time), value))
        });
        let series = if held { Series::held(points) } else { Series::linear(points) }.unwrap();
        let series = if repeated { series.repeated() } else { series.extended() };
        let exact: f64 = (from..from + length).map(|k| series.value((f64::from(k) + 0.5) / 8.0) / 8.0).sum();
        let [from, to] = [from, from + length].map(|k| f64::from(k) / 8.0);
        let between = from + share * (to - from);
        assert_near(series.integral(from, to), exact, 1e-11);
        assert_near(series.integral(from, between) + series.integral(between, to), exact, 1e-11);
    }
}
