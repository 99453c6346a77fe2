//! Whether the frames of a run will fit on the disk.

use std::path::Path;

use super::Case;
use crate::io::frames::array_bytes;

/// A warning if the frames after the time `from`, of so many `variables`, need more room than is free.
/// It is no refusal: the file system may compress them, or the run may be meant to be stopped.
pub(super) fn shortage(case: &Case, variables: usize, from: f64, folder: &Path) -> Option<String> {
    let frames = ((case.end_time() - from) / case.output.field_interval).floor();
    let arrays = frames * (variables * case.output.fields.len()) as f64;
    let [needed, free] =
        [arrays * array_bytes(case.georeference()) as f64, free_bytes(folder)?].map(|bytes| bytes / 1e9);
    (needed > free).then(|| {
        format!(
            "{frames} frames will take {needed:.1} GB, but {} has {free:.1} GB free; raise output.field_interval",
            folder.display()
        )
    })
}

#[cfg(unix)]
fn free_bytes(folder: &Path) -> Option<f64> {
    // Some file systems give no size at all.
    let disk = rustix::fs::statvfs(folder).ok().filter(|disk| disk.f_blocks > 0)?;
    Some(disk.f_bavail as f64 * disk.f_frsize as f64)
}

#[cfg(not(unix))]
fn free_bytes(_: &Path) -> Option<f64> {
    None
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn frames_that_no_disk_holds_get_a_warning_until_their_interval_is_raised() {
        let folder = tempfile::tempdir().unwrap();
        let (folder, cells) = (folder.path(), "0 ".repeat(5_000_000));
        std::fs::write(
            folder.join("bed.asc"),
            format!("ncols 2500 nrows 2000 xllcorner 0 yllcorner 0 cellsize 1\n{cells}"),
        )
        .unwrap();
        let warning = |interval: f64, from: f64| {
            let output = format!("output = {{ fields = ['netcdf', 'vtk'], field_interval = {interval} }}");
            std::fs::write(folder.join("case.toml"), format!("terrain.bed = 'bed.asc'\ntime.end = 1e6\n{output}"))
                .unwrap();
            shortage(&Case::read(folder.join("case.toml")).unwrap(), 4, from, folder)
        };
        assert!(warning(1.0, 0.0).unwrap().starts_with("1000000 frames will take 160000.0 GB"));
        assert_eq!((warning(1e6, 0.0), warning(1.0, 999_999.0)), (None, None));
    }
}
