#!/bin/sh
# The examples `paraboloid` and `dam_break` as scripts use them: options, JSON, pictures and memory.
set -eu
# The dev profile is optimised, and `cargo test` has built these already.
cargo build --example paraboloid --example dam_break
python3 .ci/checks/examples.py "${CARGO_TARGET_DIR:-target}/debug/examples"
