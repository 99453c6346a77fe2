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

/// The seconds that a new project takes to build the README's program with all that it depends on, and again after
/// an edit. Then the run time of a debug build that optimises only this package, over that of an optimised one.
pub fn user_build() -> [f64; 3] {
    let (folder, readme) = (tempfile::tempdir().unwrap(), include_str!("../../README.md"));
    let program = readme.split("```rust").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    // Long enough to time.
    let program = program.replace("[100, 50]", "[400, 200]");
    let manifest = format!(
        "[package]\nname = 'user'\nedition = '2024'\n[dependencies]\nshallow-water.path = '{ROOT}'\n\
         [profile.dev.package.shallow-water]\nopt-level = 3\n"
    );
    fs::create_dir(folder.path().join("src")).unwrap();
    fs::write(folder.path().join("src/main.rs"), &program).unwrap();
    fs::write(folder.path().join("Cargo.toml"), manifest).unwrap();
    let seconds = |command: &mut Command| {
        let start = Instant::now();
        assert!(command.current_dir(&folder).output().unwrap().status.success());
        start.elapsed().as_secs_f64()
    };
    let build = |profile| {
        seconds(Command::new(env!("CARGO")).args([
            "build",
            "--offline",
            "--target-dir",
            "target",
            "--profile",
            profile,
        ]))
    };
    let clean = build("release");
    fs::write(folder.path().join("src/main.rs"), program.replace("0.03", "0.031")).unwrap();
    let again = build("release");
    build("dev");
    let [debug, optimised] = ["debug", "release"]
        .map(|profile| seconds(&mut Command::new(folder.path().join(format!("target/{profile}/user")))));
    [clean, again, debug / optimised]
}
