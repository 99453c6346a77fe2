#!/bin/sh
# The examples where memory, the disk, the folder or standard output fails them.
set -eu
examples="${CARGO_TARGET_DIR:-target}/debug/examples"
cargo build --example compose --example dam_break --example energy_budget --example host --example paraboloid
cargo build --features io --example flood
python .ci/checks/closed_streams.py "$examples"
python .ci/checks/flood_limits.py "$examples/flood"
