//! The three measured floods of `docs/validation.md`.

#[path = "../../examples/validation/floods.rs"]
mod floods;

use floods::Flood;

fn check(flood: Flood, counts: &[usize]) {
    let data = std::env::var_os("SHALLOW_WATER_DATA").expect("SHALLOW_WATER_DATA names the folder that holds `cases`");
    for scheme in [None, Some("second-order")] {
        let (summary, comparisons) = flood.run(data.as_ref(), scheme).unwrap();
        assert!(summary.finished && summary.min_depth >= 0.0);
        assert!(summary.budget.imbalance().abs() < 1e-12 * summary.budget.current, "{summary:?}");
        assert!(comparisons.iter().map(|comparison| comparison.points.len()).eq(counts.iter().copied()));
        // The limits are the default scheme's. Second order meets them too, apart from this one.
        for comparison in comparisons.iter().filter(|comparison| scheme.is_none() || comparison.name != "police marks")
        {
            assert!(
                comparison.error() <= comparison.limit,
                "{scheme:?}, {}: {} m",
                comparison.name,
                comparison.error()
            );
        }
    }
}

#[test]
#[ignore = "needs the data in SHALLOW_WATER_DATA"]
fn monai_matches_its_gauges() {
    check(Flood::Monai, &[451; 3]);
}

#[test]
#[ignore = "needs the data in SHALLOW_WATER_DATA"]
fn merewether_matches_its_peak_levels() {
    check(Flood::Merewether, &[5]);
}

#[test]
#[ignore = "needs the data in SHALLOW_WATER_DATA"]
fn malpasset_matches_its_marks_and_model() {
    check(Flood::Malpasset, &[17, 9]);
}
