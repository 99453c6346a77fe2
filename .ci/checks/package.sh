#!/usr/bin/env bash
# The package is small, and the README's program runs in a new project that depends on it.
set -euo pipefail
root=$PWD
cargo package --quiet --allow-dirty --no-verify
crate=$(ls -t target/package/shallow-water-*.crate | head -n 1)
[ "$(wc -c <"$crate")" -lt 2000000 ]

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
tar -xzf "$crate" -C "$scratch"
cd "$scratch"
cargo new --quiet --vcs none user
cd user
awk '/^```rust/ && !done {inside = 1; next} inside && /^```/ {inside = 0; done = 1} inside' "$root/README.md" >src/main.rs
cargo add --quiet shallow-water --path "$scratch"/shallow-water-*
cargo run --quiet --release
cargo remove --quiet shallow-water
# The same code, so it need not be optimised again.
cargo add --quiet shallow-water --git "file://$root"
cargo run --quiet
