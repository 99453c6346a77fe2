#!/bin/sh
# Runs the tests of `distributed`, and `flood`, under mpirun on this machine's shared memory.
set -eu
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
export OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_mpi_yield_when_idle=1
if [ "$(id -u)" = 0 ]; then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi
# The time limit turns a hang into a failure.
mpirun="mpirun --host localhost --oversubscribe --bind-to none --timeout 600"

for ranks in 1 2 3 4; do
    cargo test --all-features --test mpi --config "target.'cfg(all())'.runner = '$mpirun -n $ranks'"
done
cargo build --all-features --example flood
# shellcheck disable=SC2086 # The launcher is several words.
python .ci/checks/flood_same_bytes.py "${CARGO_TARGET_DIR:-target}/debug/examples/flood" $mpirun
# shellcheck disable=SC2086
python .ci/checks/flood_warnings.py "${CARGO_TARGET_DIR:-target}/debug/examples/flood" $mpirun
# shellcheck disable=SC2086
python .ci/checks/flood_maps.py "${CARGO_TARGET_DIR:-target}/debug/examples/flood" $mpirun
