//! No result is lost, and none of an earlier run passes for a new one.

mod flows;
mod folder;
mod limits;
mod resuming;

use std::collections::BTreeMap;
use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use shallow_water::io::{Case, Error, Progress, Summary};

use crate::Folder;

/// Keys for [`Pond::case`].
const CHECKPOINTS: &str = "checkpoint.interval = 4\n";
const GAUGES: &str = "output.gauges = 'sites.csv'\nsection = [{ name = 'dam', points = [[10, 0], [10, 20]] }]\n";
const FIELDS: &str = "output.fields = ['netcdf', 'vtk']\n";

/// Six cells that a spring fills. Runs write to `out`.
struct Pond(Folder);

impl Pond {
    fn new() -> Self {
        let folder = Folder::new();
        folder.write("bed.asc", "ncols 3 nrows 2 xllcorner 0 yllcorner 0 cellsize 10\n1 2 3\n1 1 2\n");
        folder.write("sites.csv", "name,x_m,y_m\npool,5,5\n");
        Self(folder)
    }

    /// A copy of a case that version 0.1.0 ran to its end at 10 s, with the default intervals.
    fn released() -> Self {
        let pond = Self(Folder::new());
        for (name, bytes) in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/finished-0.1.0")) {
            pond.put(&name, bytes);
        }
        pond
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.0.path(name).parent().unwrap()).unwrap();
        self.0.write(name, content);
    }

    fn case(&self, end: f64, keys: &[&str]) -> Case {
        let start = "terrain.bed = 'bed.asc'\ninitial.level = 2.5\nsource = [{ x = 5, y = 5, discharge = 1 }]";
        let picture = if keys.iter().any(|key| key.contains("picture")) { "" } else { "output.picture = false" };
        let text = format!("{start}\ntime.end = {end:?}\n{}\n{picture}", keys.join("\n"));
        Case::read(self.0.write("case.toml", text)).unwrap()
    }

    fn run(&self, end: f64, keys: &[&str]) -> Result<Summary, Error> {
        self.case(end, keys).run(self.0.path("out")).execute()
    }

    fn resume(&self, end: f64, keys: &[&str]) -> Result<Summary, Error> {
        self.case(end, keys).run(self.0.path("out")).resume(true).execute()
    }

    fn out(&self) -> BTreeMap<String, Vec<u8>> {
        files(&self.0.path("out"))
    }

    fn names(&self) -> Vec<String> {
        self.out().into_keys().collect()
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.0.path(name)).unwrap()
    }
}

/// Every file below `folder`, by its relative path.
fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            found.extend(files(&entry.path()).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)));
        } else {
            found.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    found
}

fn stop_at(time: f64) -> impl FnMut(Progress) -> ControlFlow<()> {
    move |now| if now.time >= time { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
