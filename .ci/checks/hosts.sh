#!/usr/bin/env bash
# Builds the C library, and runs the C, Fortran and Python hosts against the Rust one: today's,
# and those of release 0.1.0 with its headers.
set -euo pipefail
. .ci/release.sh

root=$PWD
hosts=$root/examples/hosts
libraries=$(realpath -m "${CARGO_TARGET_DIR:-target}")/debug
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The dev profile is optimised, and has its dependencies built already.
cargo rustc --lib --features capi --crate-type cdylib,staticlib
cargo build --lib --example host --example storage --example calibrate
release=$scratch/release
unpack_release "$release" include examples/hosts
cd "$scratch"

"$libraries/examples/host" >rust.txt
cat rust.txt
"$libraries/examples/storage"
"$libraries/examples/calibrate"

# Each host prints enough digits to give every bit.
same_as_rust() {
    "$@" >host.txt
    python3 - rust.txt host.txt <<'PYTHON'
import sys
rust, host = ([(name, float(value)) for name, value in map(str.split, open(path))] for path in sys.argv[1:])
sys.exit(0 if rust and rust == host else f"Rust gets {rust},\nbut the host {host}")
PYTHON
    echo "the same bits as Rust: $*"
}

flags=(-Wall -Wextra -Werror -pedantic -ffp-contract=off -I"$root/include")
shared=(-L"$libraries" -lshallow_water "-Wl,-rpath,$libraries")
cc -std=c99 "${flags[@]}" "$hosts/host.c" "${shared[@]}" -lm -o c_shared
cc -std=c99 "${flags[@]}" "$hosts/host.c" "$libraries/libshallow_water.a" -lm -lpthread -ldl -o c_static
gfortran -std=f2008 "${flags[@]}" "$root/include/shallow_water.f90" "$hosts/host.f90" "${shared[@]}" -o fortran
same_as_rust ./c_static
{ ./c_static 2>&1 >/dev/full || true; } | grep "cannot write to standard output"
same_as_rust valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=all --show-leak-kinds=all ./c_shared
# With threads, rayon leaves a few blocks in a list that lasts as long as the process.
same_as_rust valgrind --quiet --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect \
    --show-leak-kinds=definite,indirect ./c_shared 2
same_as_rust ./fortran

# The prototypes that the Fortran module implies must not conflict with the header's, once that
# has neither opaque nor unsigned types.
{
    sed -e 's/^typedef struct sw_model sw_model;/typedef void sw_model;/; s/^const char \*sw_/void *sw_/' \
        -e 's/uint8_t/int8_t/; s/size_t/ptrdiff_t/g' "$root/include/shallow_water.h"
    gfortran -fsyntax-only -fc-prototypes "$root/include/shallow_water.f90"
} >both.c
cc -fsyntax-only both.c

export SHALLOW_WATER_LIBRARY=$libraries/libshallow_water.so PYTHONDONTWRITEBYTECODE=1

# The release's hosts must get the bits of the release's Rust host on today's crate, whatever today's
# hosts have become.
(
    cd "$release"
    rustc --edition 2024 examples/hosts/host.rs --extern shallow_water="$libraries/libshallow_water.rlib" \
        -L dependency="$libraries/deps" -o released_rust
    ./released_rust >rust.txt
    cc -std=c99 -ffp-contract=off -Iinclude examples/hosts/host.c "${shared[@]}" -lm -o released_c
    gfortran -std=f2008 -ffp-contract=off include/shallow_water.f90 examples/hosts/host.f90 "${shared[@]}" \
        -o released_fortran
    same_as_rust ./released_c
    same_as_rust ./released_fortran
    same_as_rust python3 "$release/examples/hosts/host.py"
)
python3 "$root/.ci/checks/released_header.py" {"$release","$root"}/include/shallow_water.h

export PYTHONPATH=$hosts
same_as_rust python3 "$hosts/host.py"
mkdir stage
cp "$hosts"/{case.toml,bed.asc,inflow.csv} stage
cd stage
# Unless told, pytest looks for the fixtures of bmi-tester only if they share a folder with this one.
PYTEST_ADDOPTS="--confcutdir=/ -p no:cacheprovider -q" \
    bmi-test shallow_water_bmi:ShallowWater --root-dir . --config-file case.toml
