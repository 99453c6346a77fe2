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
for source in "--path $(echo "$scratch"/shallow-water-*)" "--git file://$root"; do
    # shellcheck disable=SC2086
    cargo add --quiet shallow-water $source
    cargo run --quiet --release
    cargo remove --quiet shallow-water
done
