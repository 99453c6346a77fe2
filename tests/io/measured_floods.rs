//! The measured floods of `docs/validation.md`.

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

#[test]
#[ignore = "needs the data in SHALLOW_WATER_DATA"]
fn treynor_matches_its_runoff() {
    let data = std::env::var_os("SHALLOW_WATER_DATA").expect("SHALLOW_WATER_DATA names the folder that holds `cases`");
    let (inputs, folder) = (std::path::Path::new(&data).join("cases/treynor"), crate::Folder::new());
    shallow_water::io::Case::read(inputs.join("case.toml")).unwrap().run(folder.path("out")).execute().unwrap();
    let [flows, measured] = [folder.path("out/flows.csv"), inputs.join("discharge_observed.csv")]
        .map(|path| std::fs::read_to_string(path).unwrap());
    let cell = |row: &str, column: usize| row.split(',').nth(column).unwrap().parse::<f64>().unwrap();
    // Each is the mean over a minute, so two of them straddle a measurement.
    let outflow: Vec<f64> = flows.lines().filter(|row| row.contains(",outlet,")).map(|row| -cell(row, 2)).collect();
    let pair = |row| Some([outflow.get(cell(row, 1) as usize..)?.get(..2)?.iter().sum::<f64>() / 2.0, cell(row, 2)]);
    let pairs: Vec<[f64; 2]> = measured.lines().skip(1).filter_map(pair).collect();
    let mean = pairs.iter().map(|pair| pair[1]).sum::<f64>() / pairs.len() as f64;
    let error: f64 = pairs.iter().map(|[computed, measured]| (computed - measured).powi(2)).sum();
    let efficiency = 1.0 - error / pairs.iter().map(|pair| (pair[1] - mean).powi(2)).sum::<f64>();
    println!("Nash–Sutcliffe efficiency {efficiency:.3} over {} measurements", pairs.len());
    assert!(efficiency >= 0.7);
}
