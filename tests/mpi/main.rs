//! Runs under `mpirun` on any number of ranks up to 6. Each rank compares its rows with those of a
//! run on the whole grid. A failed assertion aborts the job.

mod failures;
mod same_bits;

use shallow_water::distributed::{Ranks, mpi};

fn main() {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).unwrap();
    let ranks = Ranks::new(&universe.world());
    for (name, test) in same_bits::TESTS.iter().chain(failures::TESTS) {
        test(&ranks);
        ranks.agree(Ok(())).unwrap();
        if ranks.rank() == 0 {
            println!("test {name} on {} ranks ... ok", ranks.count());
        }
    }
}

type Test = (&'static str, fn(&Ranks));
