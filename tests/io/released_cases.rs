//! The case files of release 0.1.0 keep their meaning, and the runs that it left unfinished resume.
//! Its results are compared only where the inputs fix them, whatever the numerics.

use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::Value;
use shallow_water::io::{Case, Precision};

use crate::Folder;

const CASES: [&str; 5] =
    ["first-order-f32", "first-order-f64", "second-order-f32", "second-order-f64", "paper-periodic"];
/// The accounts whose inflow the case file prescribes.
const PRESCRIBED: [&str; 4] = ["river", "chute", "spring", "rain"];

/// A case, and the folder of what the release made of it.
fn released(name: &str) -> (Case, PathBuf) {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-0.1.0");
    (Case::read(fixtures.join(format!("cases/{name}.toml"))).unwrap(), fixtures.join("runs").join(name))
}

fn summary(folder: &Path) -> Value {
    serde_json::from_slice(&fs::read(folder.join("summary.json")).unwrap()).unwrap()
}

fn account<'a>(summary: &'a Value, name: &Value) -> &'a Value {
    let mut accounts = summary["volume_accounts"].as_array().unwrap().iter();
    accounts.find(|account| account["name"] == *name).unwrap_or_else(|| panic!("no account {name} in {summary}"))
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            fs::write(target, fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}

/// Checks the results of a finished run against those that the release left in `release`.
fn assert_same_meaning(case: &Case, results: &Path, release: &Path) {
    for file in fs::read_to_string(release.join("files.txt")).unwrap().lines() {
        assert!(results.join(file).exists(), "{release:?}: {file} is missing");
    }
    let (found, expected) = (summary(results), summary(release));
    for key in expected.as_object().unwrap().keys() {
        assert!(found.get(key).is_some(), "{release:?}: the summary lacks {key}");
    }
    for key in ["finished", "cells", "time"] {
        assert_eq!(found[key], expected[key], "{release:?}: {key}");
    }

    let round_off = if case.precision() == Precision::F32 { 1e-5 } else { 1e-12 };
    let number = |value: &Value| value.as_f64().unwrap();
    let assert_near = |what: &str, found: f64, expected: f64| {
        assert!((found - expected).abs() <= round_off * expected, "{release:?}: {what} is {found}, not {expected}");
    };
    let [initial, entered, left, last] =
        ["volume_initial", "volume_in", "volume_out", "volume_final"].map(|key| number(&found[key]));
    assert_near("the initial volume", initial, number(&expected["volume_initial"]));
    assert_near("the final volume", last, initial + entered - left);
    for expected in expected["volume_accounts"].as_array().unwrap() {
        let (name, found) = (expected["name"].as_str().unwrap(), account(&found, &expected["name"]));
        if PRESCRIBED.contains(&name) {
            assert_near(name, number(&found["volume_in"]), number(&expected["volume_in"]));
        }
    }
}

#[test]
fn the_case_files_run() {
    for name in CASES {
        let ((case, release), folder) = (released(name), Folder::new());
        case.run(folder.path("results")).execute().unwrap();
        assert_same_meaning(&case, &folder.path("results"), &release);
    }
}

#[test]
fn a_stopped_run_opens_as_it_was_left() {
    for name in CASES {
        let ((case, release), folder) = (released(name), Folder::new());
        let (stopped, results) = (release.join("stopped"), folder.path("results"));
        copy_folder(&stopped, &results);
        case.run(&results).resume(true).on_progress(|_| ControlFlow::Break(())).execute().unwrap();

        let (found, expected) = (summary(&results), summary(&stopped));
        for key in ["finished", "steps", "time", "volume_initial", "volume_final", "min_depth", "max_depth"] {
            assert_eq!(found[key], expected[key], "{name}: {key}");
        }
        for expected in expected["volume_accounts"].as_array().unwrap() {
            for key in ["volume_in", "volume_out", "shortfall"] {
                assert_eq!(account(&found, &expected["name"])[key], expected[key], "{name}: {key} of {expected}");
            }
        }
    }
}

#[test]
fn a_stopped_run_goes_on_to_its_end_and_keeps_its_records() {
    let lines: fn(&[u8]) -> usize = |text| text.split(|&byte| byte == b'\n').count();
    // The number of records follows the four bytes of NetCDF's signature.
    let frames: fn(&[u8]) -> usize = |file| u32::from_be_bytes(file[4..8].try_into().unwrap()) as usize;
    for name in CASES {
        let ((case, release), folder) = (released(name), Folder::new());
        let (stopped, resumed, unbroken) = (release.join("stopped"), folder.path("resumed"), folder.path("unbroken"));
        copy_folder(&stopped, &resumed);
        case.run(&resumed).resume(true).execute().unwrap();
        assert_same_meaning(&case, &resumed, &release);

        case.run(&unbroken).execute().unwrap();
        for (file, count) in
            [("gauges.csv", lines), ("sections.csv", lines), ("fields.pvd", lines), ("fields.nc", frames)]
        {
            let Ok(before) = fs::read(stopped.join(file)) else { continue };
            let [after, whole] = [&resumed, &unbroken].map(|results| fs::read(results.join(file)).unwrap());
            assert_eq!(count(&after), count(&whole), "{name}: the records in {file}");
            assert!(!file.ends_with(".csv") || after.starts_with(&before), "{name}: the earlier rows of {file}");
        }
    }
}
