//! Measurements that run other programs.

use std::{ffi::OsStr, fs, process::Command, time::Instant};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// What `yardstick.py` measures for `case`.
pub fn pyclaw(python: &OsStr, case: &str) -> f64 {
    // PyClaw writes a log where it starts.
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(python);
    command.arg(format!("{ROOT}/benches/speed/yardstick.py")).arg(case).env("OMP_NUM_THREADS", "1");
    let output = command.current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    fs::read_to_string(folder.path().join("seconds")).unwrap().parse().unwrap()
}

/// The seconds that a new project takes to build the README's program and all that it depends on.
pub fn clean_build() -> f64 {
    let (folder, readme) = (tempfile::tempdir().unwrap(), include_str!("../../README.md"));
    let program = readme.split("```rust").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let manifest =
        format!("[package]\nname = 'user'\nedition = '2024'\n[dependencies]\nshallow-water.path = '{ROOT}'\n");
    fs::create_dir(folder.path().join("src")).unwrap();
    fs::write(folder.path().join("src/main.rs"), program).unwrap();
    fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    let start = Instant::now();
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--release", "--quiet", "--offline", "--target-dir", "target"]).current_dir(&folder);
    assert!(build.status().unwrap().success());
    start.elapsed().as_secs_f64()
}
