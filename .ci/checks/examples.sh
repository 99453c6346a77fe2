#!/bin/sh
# The examples `paraboloid` and `dam_break` as scripts use them: options, JSON, pictures and memory.
set -eu
cargo check --no-default-features --example paraboloid --example dam_break
cargo build --release --example paraboloid --example dam_break
python3 .ci/checks/examples.py "${CARGO_TARGET_DIR:-target}/release/examples"
