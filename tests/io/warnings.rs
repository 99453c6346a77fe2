//! What is legal but almost surely a slip.

use shallow_water::io::Case;

use crate::Folder;

#[test]
fn a_warning_comes_before_the_run_and_is_listed_in_the_summary() {
    let folder = Folder::new();
    folder.write("bed.asc", "ncols 2 nrows 1 xllcorner 0 yllcorner 0 cellsize 10\n0 1");
    let text = "terrain.bed = 'bed.asc'\ntime.end = 1\nfriction.manning = 30\noutput.picture = false";
    let case = Case::read(folder.write("case.toml", text)).unwrap();
    let mut heard = Vec::new();
    let run = case.run(folder.path("results")).on_warning(|warning| {
        assert!(!folder.path("results/summary.json").exists());
        heard.push(warning.clone());
    });
    let summary = run.execute().unwrap();
    assert_eq!((&summary.warnings, &case.warnings().unwrap()), (&heard, &heard));
    assert_eq!((heard.len(), heard[0].key.as_deref(), heard[0].line), (1, Some("friction.manning"), Some(3)));
    let json: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.path("results/summary.json")).unwrap()).unwrap();
    assert!(json["warnings"][0].as_str().unwrap().starts_with("line 3: friction.manning: no ground is as rough as 30"));
}
