//! `flows.csv` sums to the budget, however the run was broken off.

use super::{CHECKPOINTS, Pond, stop_at};

const FORCING: &str = "rain.mm_per_hour = 3600\nboundary = [{ name = 'out, all', side = 'edge', kind = 'outfall' }]";

/// The times and discharges of one name, as it is written.
fn rows(pond: &Pond, name: &str) -> Vec<[f64; 2]> {
    let text = pond.text("out/flows.csv");
    let rows = text.lines().filter_map(|row| row.split_once(&format!(",{name},")));
    rows.map(|(time, rest)| [time, rest.split(',').next().unwrap()].map(|cell| cell.parse().unwrap())).collect()
}

#[test]
fn the_flows_are_means_that_sum_to_the_budget() {
    for interval in ["", "output.gauge_interval = 3"] {
        let pond = Pond::new();
        let budget = pond.run(10.0, &[FORCING, interval]).unwrap().budget;
        assert!(pond.text("out/flows.csv").starts_with("time_s,name,discharge_m3_s\n0,rain,0.0\n"));
        for (name, exact) in [("source 1", 1.0), ("rain", 0.6)] {
            assert!(rows(&pond, name)[1..].iter().all(|[_, found]| (found - exact).abs() < 1e-11), "{name}");
        }
        let out = rows(&pond, "\"out, all\"");
        let volume: f64 = out.windows(2).map(|pair| pair[1][1] * (pair[1][0] - pair[0][0])).sum();
        assert!(volume < 0.0 && (budget.initial + 16.0 + volume - budget.current).abs() < 1e-10);
        assert!(interval.is_empty() || out.iter().map(|row| row[0]).eq([0.0, 3.0, 6.0, 9.0, 10.0]));
    }
}

#[test]
fn a_killed_run_resumes_to_the_same_flows_and_dates() {
    for interval in ["", "output.gauge_interval = 3"] {
        let (pond, keys) = (Pond::new(), [FORCING, CHECKPOINTS, "time.start = 2020-01-01T00:00:00Z", interval]);
        pond.run(10.0, &keys).unwrap();
        let (whole, case) = (pond.text("out/flows.csv"), pond.case(10.0, &keys));
        assert!(whole.starts_with("time_s,name,discharge_m3_s,date\n") && whole.contains(",2020-01-01T00:00:10"));
        case.run(pond.0.path("out")).on_progress(stop_at(4.0)).execute().unwrap();
        let early = &pond.out()["checkpoint.bin"];
        case.run(pond.0.path("out")).resume(true).on_progress(stop_at(7.0)).execute().unwrap();
        pond.put("out/checkpoint.bin", early);
        pond.resume(10.0, &keys).unwrap();
        assert_eq!(pond.text("out/flows.csv"), whole);
    }
}
