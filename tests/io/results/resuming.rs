//! A run that is prolonged or changed keeps all that it has stored.

use std::fs;

use shallow_water::io::Case;

use super::{CHECKPOINTS, FIELDS, GAUGES, Pond, files, stop_at};
use crate::assert_refused;

const ALL: [&str; 3] = [CHECKPOINTS, GAUGES, FIELDS];

/// The records of `fields.nc`, which end the file and are counted in its second word: each is a
/// time, and four floats for each of the six cells.
fn records(pond: &Pond) -> Vec<Vec<u8>> {
    const RECORD: usize = 8 + 4 * 4 * 6;
    let bytes = &pond.out()["fields.nc"];
    let count = u32::from_be_bytes(bytes[4..8].try_into().unwrap()) as usize;
    bytes[bytes.len() - count * RECORD..].chunks(RECORD).map(<[u8]>::to_vec).collect()
}

/// The times of the frames, on which both formats must agree.
fn frame_times(pond: &Pond) -> Vec<f64> {
    let times: Vec<f64> =
        records(pond).iter().map(|record| f64::from_be_bytes(*record.first_chunk().unwrap())).collect();
    let index = pond.text("out/fields.pvd");
    let listed = index.split("timestep=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse::<f64>().unwrap());
    assert_eq!(listed.collect::<Vec<_>>(), times);
    assert_eq!(pond.names().iter().filter(|name| name.starts_with("fields/")).count(), times.len());
    times
}

fn row_times(pond: &Pond, table: &str, name: &str) -> Vec<f64> {
    let text = pond.text(&format!("out/{table}.csv"));
    text.lines().filter_map(|row| row.split_once(&format!(",{name},"))?.0.parse().ok()).collect()
}

fn every(interval: u32, from: u32, to: u32) -> Vec<f64> {
    (from..=to).step_by(interval as usize).map(f64::from).collect()
}

/// Asserts that `change` only adds to the frames and the rows.
#[track_caller]
fn assert_kept(pond: &Pond, change: impl FnOnce()) {
    let (before, frames) = (pond.out(), records(pond));
    change();
    let after = pond.out();
    assert!(records(pond).starts_with(&frames));
    for (name, bytes) in before.iter().filter(|(name, _)| name.ends_with(".csv") || name.ends_with(".vti")) {
        assert!(after[name].starts_with(bytes), "{name}");
    }
}

/// Leaves what a run to 10 s does that is killed at `time`, with its checkpoint at 4 s.
fn kill_at(pond: &Pond, time: f64) {
    let case = pond.case(10.0, &ALL);
    case.run(pond.0.path("out")).on_progress(stop_at(4.0)).execute().unwrap();
    let early = &pond.out()["checkpoint.bin"];
    case.run(pond.0.path("out")).resume(true).on_progress(stop_at(time)).execute().unwrap();
    pond.put("out/checkpoint.bin", early);
}

#[test]
fn a_run_that_is_prolonged_with_the_default_intervals_keeps_every_frame_and_row() {
    let pond = Pond::new();
    pond.run(10.0, &ALL).unwrap();
    assert_kept(&pond, || assert!(pond.resume(50.0, &ALL).unwrap().finished));
    assert_eq!(frame_times(&pond), [every(1, 0, 10), every(5, 15, 50)].concat());
    let rows: Vec<f64> = (0..=100).chain((105..=500).step_by(5)).map(|tenths| f64::from(tenths) / 10.0).collect();
    assert_eq!((row_times(&pond, "gauges", "pool"), row_times(&pond, "sections", "dam")), (rows.clone(), rows));

    assert_kept(&pond, || drop(pond.resume(50.0, &ALL).unwrap()));
    assert_kept(&pond, || drop(pond.resume(60.0, &ALL).unwrap()));
    assert_eq!(frame_times(&pond)[18..], [50.0, 54.0, 60.0]);
}

#[test]
fn so_does_a_run_of_the_first_release() {
    let pond = Pond::released();
    let case = Case::read(pond.0.write("case.toml", pond.text("case.toml").replace("end = 10", "end = 50"))).unwrap();
    assert_kept(&pond, || {
        let summary = case.run(pond.0.path("out")).resume(true).execute().unwrap();
        assert!((summary.budget.inflow() - 50.0).abs() < 1e-10);
    });
    assert_eq!(frame_times(&pond), [every(1, 0, 10), every(5, 15, 50)].concat());
    assert_eq!(row_times(&pond, "gauges", "pool").len(), 101 + 80);
    assert!(!pond.0.path("out/set-aside-1").exists());
}

#[test]
fn intervals_may_grow_and_shrink() {
    let pond = Pond::new();
    let keys =
        |interval| format!("{}output.field_interval = {interval}\noutput.gauge_interval = {interval}", ALL.concat());
    pond.run(10.0, &[&keys(4)]).unwrap();
    assert_kept(&pond, || drop(pond.resume(13.0, &[&keys(1)]).unwrap()));
    assert_kept(&pond, || drop(pond.resume(30.0, &[&keys(7)]).unwrap()));
    let times = [0.0, 4.0, 8.0, 10.0, 11.0, 12.0, 13.0, 14.0, 21.0, 28.0];
    assert_eq!((frame_times(&pond), row_times(&pond, "gauges", "pool")), (times.to_vec(), times.to_vec()));
}

#[test]
fn gauges_and_outputs_may_come_and_go() {
    let (pond, interval) = (Pond::new(), "output.gauge_interval = 5");
    pond.run(10.0, &[CHECKPOINTS]).unwrap();
    pond.resume(20.0, &[CHECKPOINTS, GAUGES, FIELDS, interval]).unwrap();
    assert_eq!(frame_times(&pond), every(2, 10, 20));
    pond.put("sites.csv", "name,x_m,y_m\nbank,15,5\nspring,5,5\n");
    assert_kept(&pond, || drop(pond.resume(30.0, &[CHECKPOINTS, GAUGES, interval]).unwrap()));
    assert_kept(&pond, || drop(pond.resume(40.0, &[CHECKPOINTS, FIELDS, "output.format = 'asc'"]).unwrap()));
    assert_eq!(frame_times(&pond), [every(2, 10, 20), every(4, 32, 40)].concat());
    assert_eq!(row_times(&pond, "gauges", "pool"), every(5, 10, 20));
    assert_eq!(row_times(&pond, "gauges", "bank"), every(5, 25, 30));
    assert!(pond.names().iter().all(|name| !name.ends_with(".tif")));
}

#[test]
fn times_that_a_killed_run_stored_after_its_checkpoint_are_stored_again() {
    let pond = Pond::new();
    kill_at(&pond, 7.0);
    let rows = row_times(&pond, "gauges", "pool");
    pond.resume(50.0, &ALL).unwrap();
    assert_eq!(frame_times(&pond), [every(1, 0, 7), every(5, 10, 50)].concat());
    assert_eq!(row_times(&pond, "gauges", "pool")[..72], [rows, vec![7.5]].concat());
}

#[test]
fn an_end_before_the_stored_results_is_refused_and_both_remedies_work() {
    let pond = Pond::new();
    kill_at(&pond, 7.0);
    let before = pond.out();
    assert_refused(pond.resume(6.0, &ALL), &["gauges.csv", "up to 7 s", "raise time.end", "to an empty folder"]);
    assert_refused(pond.resume(6.0, &[FIELDS]), &["fields.nc", "up to 7 s"]);
    assert!(pond.out() == before);
    pond.put("other/checkpoint.bin", &before["checkpoint.bin"]);
    assert_eq!(pond.case(6.0, &ALL).run(pond.0.path("other")).resume(true).execute().unwrap().time, 6.0);
    assert!(pond.resume(7.0, &ALL).unwrap().finished);
}

#[test]
fn a_run_that_was_stopped_without_regular_checkpoints_is_prolonged_from_its_end() {
    let pond = Pond::new();
    pond.case(10.0, &[FIELDS]).run(pond.0.path("out")).on_progress(stop_at(3.0)).execute().unwrap();
    pond.resume(10.0, &[FIELDS]).unwrap();
    let case = pond.case(50.0, &[FIELDS]);
    assert_eq!(case.run(pond.0.path("out")).resume(true).on_progress(stop_at(0.0)).execute().unwrap().time, 10.0);
}

#[test]
fn a_changed_terrain_is_not_silently_undone_by_the_checkpoint() {
    let pond = Pond::new();
    pond.run(10.0, &ALL).unwrap();
    let (before, bed) = (pond.out(), pond.text("bed.asc"));
    pond.put("bed.asc", bed.replace("1 1 2", "1 1.5 2"));
    assert_refused(pond.resume(20.0, &ALL), &["checkpoint.bin", "terrain.bed", "restore that", "another folder"]);
    assert!(pond.out() == before);
    assert!(pond.case(20.0, &ALL).run(pond.0.path("other")).execute().unwrap().finished);
    pond.put("bed.asc", bed);
    assert!(pond.resume(20.0, &ALL).unwrap().finished);
}

#[test]
fn changed_initial_water_gets_a_warning() {
    let pond = Pond::new();
    pond.run(10.0, &[CHECKPOINTS]).unwrap();
    assert_eq!(pond.resume(11.0, &[CHECKPOINTS]).unwrap().warnings, []);
    let case = Case::read(pond.0.write("case.toml", pond.text("case.toml").replace("2.5", "2"))).unwrap();
    let summary = case.run(pond.0.path("out")).resume(true).execute().unwrap();
    assert!(
        summary.warnings[0].message.contains("3.000000e2 m³ of water, but the run that is resumed started with 5.5")
    );
    assert_eq!(case.run(pond.0.path("out")).execute().unwrap().budget.initial, 300.0);
}

#[test]
fn a_file_that_cannot_be_continued_is_refused_before_any_other_is_cut() {
    let unreadable = [
        ("gauges.csv", "time_s;gauge;depth_m\n0;pool;1,5\n"),
        ("sections.csv", "time_s,section,discharge_m3_s\n2,dam,0\n1,dam,0\n"),
        ("fields.nc", "CDF\x02\0\0\0\x01\0\0\0\x0a\x7f\x7f\x7f\x7f"),
        ("fields.pvd", "<VTKFile/>"),
    ];
    for (name, content) in unreadable {
        let (pond, path) = (Pond::new(), format!("out/{name}"));
        kill_at(&pond, 7.0);
        pond.put(&path, content);
        let before = pond.out();
        assert_refused(pond.resume(10.0, &ALL), &[name, "away, and the run starts a new one"]);
        assert!(pond.out() == before);
        fs::rename(pond.0.path(&path), pond.0.path("moved")).unwrap();
        assert!(pond.resume(10.0, &ALL).unwrap().finished);
        assert!(pond.out()[name].len() > content.len());
        if name == "fields.pvd" {
            assert_eq!(files(&pond.0.path("out/set-aside-1")).len(), 8, "the frames that were listed");
        }
    }
}

#[test]
fn frames_that_were_deleted_to_make_room_do_not_prevent_resuming() {
    let pond = Pond::new();
    pond.run(10.0, &ALL).unwrap();
    fs::remove_dir_all(pond.0.path("out/fields")).unwrap();
    pond.resume(20.0, &ALL).unwrap();
    assert!(files(&pond.0.path("out/fields")).into_keys().eq((11..16).map(|frame| format!("{frame:06}.vti"))));
}
