#!/bin/sh
# Opens the outputs of `flood` with other programs' readers, and kills and resumes a run.
set -eu
cargo build --features io --example flood
flood="${CARGO_TARGET_DIR:-target}/debug/examples/flood"
python .ci/checks/flood_readers.py "$flood"
python .ci/checks/flood_gdal.py "$flood"
python .ci/checks/flood_maps.py "$flood"
python .ci/checks/flood_same_bytes.py "$flood"
