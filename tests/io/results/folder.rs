//! Runs into a folder that is not empty.

use std::fs;
use std::ops::ControlFlow;

use shallow_water::io::{Case, Raster};

use super::{CHECKPOINTS, FIELDS, GAUGES, Pond, files, stop_at};
use crate::assert_refused;

/// All that a run with no further keys writes.
const PLAIN: [&str; 7] =
    ["arrival_time.tif", "depth.tif", "flows.csv", "max_depth.tif", "max_level.tif", "max_speed.tif", "summary.json"];
const ASCII: &str = "output.format = 'asc'";
const GRID: &str = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\nNODATA_value -9999\n1 1 1\n1 1 1\n";

fn plain_and(others: &[&str]) -> Vec<String> {
    let mut names: Vec<_> = PLAIN.iter().chain(others).map(|name| name.to_string()).collect();
    names.sort();
    names
}

#[test]
fn a_rerun_with_fewer_outputs_leaves_none_of_the_old_ones() {
    let pond = Pond::new();
    pond.put("bed.prj", Pond::released().text("bed.prj"));
    pond.run(10.0, &[CHECKPOINTS, GAUGES, FIELDS, ASCII, "output.picture = true"]).unwrap();
    fs::remove_file(pond.0.path("out/fields/000003.vti")).unwrap();
    fs::remove_file(pond.0.path("out/depth.asc")).unwrap();
    pond.run(5.0, &[]).unwrap();
    assert_eq!(pond.names(), PLAIN);
    assert!(!pond.0.path("out/fields").exists());
}

#[test]
fn nor_does_it_leave_those_of_the_first_release() {
    let pond = Pond::released();
    let case = Case::read(pond.0.write("case.toml", "terrain.bed = 'bed.asc'\ntime.end = 1\noutput.picture = false"));
    case.unwrap().run(pond.0.path("out")).execute().unwrap();
    assert!(pond.names().iter().eq(PLAIN.iter().filter(|&&name| name != "flows.csv")));
}

#[test]
fn what_a_gis_cached_of_the_old_results_goes_and_the_users_work_stays() {
    let caches = ["max_depth.tif.ovr", "max_depth.tif.aux.xml", "depth.tif.OVR", "depth.asc.ovr", "fields.nc.aux.xml"];
    let work = ["max_depth.qml", "max_depth.tif.xml", "max_depth_2019.tif", "max_depth_2019.tif.ovr", "notes.txt"];
    for resume in [false, true] {
        let pond = Pond::new();
        pond.run(5.0, &[CHECKPOINTS]).unwrap();
        for name in caches.iter().chain(&work).chain(&["max_depth.tif.msk", "max_speed.rrd"]) {
            pond.put(&format!("out/{name}"), name);
        }
        pond.case(10.0, &[CHECKPOINTS]).run(pond.0.path("out")).resume(resume).execute().unwrap();
        let others = ["checkpoint.bin", "set-aside-1/max_depth.tif.msk", "set-aside-1/max_speed.rrd"];
        assert_eq!(pond.names(), plain_and(&[&work[..], &others].concat()));
    }
}

#[test]
fn a_raster_that_is_written_over_another_drops_its_caches() {
    let pond = Pond::new();
    let raster = Raster::read(pond.0.path("bed.asc")).unwrap();
    for name in ["a.tif", "a.tif.ovr", "a.tif.aux.xml", "b.asc.ovr"] {
        pond.put(&format!("out/{name}"), "old");
    }
    raster.write_geotiff(pond.0.path("out/a.tif")).unwrap();
    raster.write_ascii(pond.0.path("out/b.asc")).unwrap();
    assert_eq!(pond.names(), ["a.tif", "b.asc"]);
}

/// The user's files that have the names of results.
const NAMESAKES: [(&str, &str); 9] = [
    ("depth.asc", GRID),
    ("depth.asc.ovr", "its overviews"),
    ("depth.prj", "its system"),
    ("fields.nc", "CDF\x01"),
    ("fields.pvd", "<VTKFile/>"),
    ("fields/000001.vti", "<VTKFile/>"),
    ("flood.png", "a photograph"),
    ("gauges.csv", "name,x_m,y_m\nbridge,1,1\n"),
    ("sections.csv", "station,width\n"),
];

#[test]
fn the_users_files_stay_where_the_run_does_not_need_their_names() {
    let pond = Pond::new();
    NAMESAKES.iter().for_each(|(name, content)| pond.put(&format!("out/{name}"), content));
    for _ in 0..2 {
        pond.run(5.0, &[]).unwrap();
        assert_eq!(pond.names(), plain_and(&NAMESAKES.map(|(name, _)| name)));
    }
}

#[test]
fn and_are_set_aside_where_it_does() {
    let (pond, namesakes) = (Pond::new(), [&NAMESAKES[..], &[("summary.json", "{\"finished\": true}")]].concat());
    namesakes.iter().for_each(|(name, content)| pond.put(&format!("out/{name}"), content));
    for is_first in [true, false] {
        let warnings =
            format!("{:?}", pond.run(5.0, &[GAUGES, FIELDS, ASCII, "output.picture = true"]).unwrap().warnings);
        assert!(namesakes.iter().all(|(name, _)| warnings.contains(name) == is_first), "{warnings}");
        let expected = namesakes.iter().map(|(name, content)| (name.to_string(), content.as_bytes().to_vec()));
        assert!(files(&pond.0.path("out/set-aside-1")) == expected.collect());
        assert!(!pond.0.path("out/depth.prj").exists() && !pond.0.path("out/set-aside-2").exists());
    }
}

#[test]
fn a_map_that_the_user_has_edited_is_neither_lost_nor_left() {
    let pond = Pond::new();
    pond.put("bed.prj", Pond::released().text("bed.prj"));
    for round in 1..=2 {
        pond.run(5.0, &[ASCII]).unwrap();
        pond.put("out/max_depth.asc", GRID);
        pond.run(5.0, &[]).unwrap();
        assert_eq!(pond.text(&format!("out/set-aside-{round}/max_depth.asc")), GRID);
    }
    let aside = ["1/max_depth.asc", "1/max_depth.prj", "2/max_depth.asc", "2/max_depth.prj"]
        .map(|name| format!("set-aside-{name}"));
    assert_eq!(pond.names(), plain_and(&aside.each_ref().map(String::as_str)));
}

#[test]
fn a_result_that_has_become_an_input_stays() {
    let (pond, pattern) = (Pond::new(), "rain = { mm_per_hour = 1, pattern = 'out/depth.asc' }");
    pond.put("bed.prj", Pond::released().text("bed.prj"));
    pond.run(5.0, &[ASCII]).unwrap();
    let before = pond.out();
    assert_refused(pond.run(5.0, &[ASCII, pattern]), &["depth.asc", "this input", "another folder"]);
    assert!(pond.out() == before);
    assert!(pond.case(5.0, &[ASCII, pattern]).run(pond.0.path("other")).execute().unwrap().finished);
    pond.run(5.0, &[pattern]).unwrap();
    assert_eq!(pond.names(), plain_and(&["depth.asc", "depth.prj"]));
}

#[test]
fn a_name_that_cannot_be_written_is_refused_before_anything_is_removed() {
    for (blocker, keys, name) in
        [("out/flood.png/notes", "output.picture = true", "flood.png"), ("out/fields", FIELDS, "fields")]
    {
        let pond = Pond::new();
        pond.run(5.0, &[]).unwrap();
        pond.put(blocker, "mine");
        let before = pond.out();
        assert_refused(pond.run(5.0, &[keys]), &[name, "of this name"]);
        assert!(pond.out() == before);
    }
}

#[test]
fn the_halves_that_a_killed_run_left_are_swept() {
    let halves = [".checkpoint.bin.4711-3.part", ".max_depth.asc.4711-12.part", "fields/.000007.vti.4711-9.part"];
    let others = [".download.part", ".levee.tif.4711-0.part", "depth.tif.part"];
    for resume in [false, true] {
        let pond = Pond::new();
        pond.run(5.0, &[CHECKPOINTS]).unwrap();
        halves.iter().chain(&others).for_each(|name| pond.put(&format!("out/{name}"), "half"));
        pond.case(10.0, &[CHECKPOINTS]).run(pond.0.path("out")).resume(resume).execute().unwrap();
        assert_eq!(pond.names(), plain_and(&[&others[..], &["checkpoint.bin"]].concat()));
    }
}

#[test]
fn maps_whose_summary_could_not_be_written_are_still_known_as_a_runs() {
    let pond = Pond::new();
    let (case, blocker) = (pond.case(5.0, &[ASCII]), pond.0.path("out/summary.json"));
    let run = case.run(pond.0.path("out")).on_progress(|_| {
        fs::create_dir_all(&blocker).unwrap();
        ControlFlow::Continue(())
    });
    assert_refused(run.execute(), &["summary.json"]);
    assert!(pond.0.path("out/max_depth.asc").exists());
    fs::remove_dir(&blocker).unwrap();
    pond.run(5.0, &[]).unwrap();
    assert_eq!(pond.names(), PLAIN);
}

#[test]
fn a_second_run_into_a_folder_is_refused_while_the_first_lasts() {
    let pond = Pond::new();
    let (case, mut refusals) = (pond.case(10.0, &[CHECKPOINTS, GAUGES, FIELDS]), 0);
    let first = case.run(pond.0.path("out")).on_progress(|now| {
        if now.time == 5.0 {
            let before = pond.out();
            for (folder, resume) in [("out", false), ("out", true), ("out/fields/..", false)] {
                let second = case.run(pond.0.path(folder)).resume(resume).execute();
                assert_refused(second, &["another run is writing", "let it end", "another folder"]);
                refusals += 1;
            }
            assert!(pond.out() == before);
            assert!(case.run(pond.0.path("other")).execute().unwrap().finished);
        }
        ControlFlow::Continue(())
    });
    assert!(first.execute().unwrap().finished);
    assert_eq!((refusals, &pond.out()["gauges.csv"]), (3, &pond.text("other/gauges.csv").into_bytes()));
    assert!(case.run(pond.0.path("out")).execute().unwrap().finished);
}

#[test]
fn the_checkpoint_of_an_unfinished_run_is_replaced_only_once_it_is_deleted() {
    let pond = Pond::new();
    pond.case(10.0, &[GAUGES]).run(pond.0.path("out")).on_progress(stop_at(3.0)).execute().unwrap();
    assert_refused(pond.run(10.0, &[]), &["checkpoint.bin", "delete it to start again"]);
    fs::remove_file(pond.0.path("out/checkpoint.bin")).unwrap();
    pond.run(10.0, &[]).unwrap();
    assert_eq!(pond.names(), PLAIN);
}
