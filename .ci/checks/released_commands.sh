#!/usr/bin/env bash
# Scripts that were written for the examples of release 0.1.0 still run.
set -euo pipefail
. .ci/release.sh
release=$(mktemp -d)
trap 'rm -rf "$release"' EXIT
unpack_release "$release" docs/case-file.md examples/flood/valley.toml

cargo build --example={dam_break,paraboloid,river,energy_budget,storage,calibrate}
cargo build --all-features --example flood --example validation
python3 .ci/checks/released_commands.py "${CARGO_TARGET_DIR:-target}/debug/examples" "$release"
