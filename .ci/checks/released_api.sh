#!/usr/bin/env bash
# A program that compiled against release 0.1.0 compiles against this crate.
set -euo pipefail
. .ci/release.sh
root=$PWD
# The builds below share the checked dependencies, so each has a package name of its own.
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Usage: enter_release PACKAGE_NAME
enter_release() {
    cd "$root"
    unpack_release "$scratch/$1"
    cd "$scratch/$1"
    sed -i "s/^name = \"shallow-water\"/name = \"$1\"/" Cargo.toml
    cp "$root/Cargo.lock" .
}

# Every public item is still there, as it was declared. Pages of removed items must not linger.
rm -rf "$CARGO_TARGET_DIR"/doc/{released,shallow_water}
cargo doc --quiet --no-deps --all-features
enter_release released
RUSTDOCFLAGS='--cap-lints allow' cargo doc --quiet --no-deps --all-features
python3 "$root/.ci/checks/released_api.py" \
    "$CARGO_TARGET_DIR/doc/released" Cargo.toml "$CARGO_TARGET_DIR/doc/shallow_water" "$root/Cargo.toml"

# The release's tests, examples and benchmarks, as a user's package. Unlike the comparison above,
# they notice a type that can no longer be inferred, or an item that has moved behind a feature.
enter_release released-user
rm -r src
printf '\n[dependencies.shallow-water]\npath = "%s"\n' "$root" >>Cargo.toml
sed -i -E 's/^(mpi|io|capi|ndarray|approx) = \[/&"shallow-water\/\1", /' Cargo.toml
printf '\n[lints.rust.warnings]\nlevel = "allow"\n' >>Cargo.toml
cargo check --all-targets --all-features
cargo check --all-targets
