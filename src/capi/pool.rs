//! Threads that belong to one model, so that rayon's global pool is never started.

use std::thread::JoinHandle;

use super::codes::{Fault, Outcome, Status};

/// Its threads have ended once it is dropped, so the host may then unload the library.
pub(super) struct Pool {
    // The order matters: dropping the pool tells the workers to stop.
    pub(super) threads: rayon::ThreadPool,
    _workers: Workers,
}

struct Workers(Vec<JoinHandle<()>>);

impl Drop for Workers {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|worker| drop(worker.join()));
    }
}

impl Pool {
    /// A pool of `count` threads, or of one for each core if that is zero.
    pub(super) fn new(count: usize) -> Outcome<Self> {
        let mut workers = Workers(Vec::new());
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(count)
            .spawn_handler(|thread| {
                workers.0.push(std::thread::Builder::new().spawn(|| thread.run())?);
                Ok(())
            })
            .build()
            .map_err(|error| Fault::new(Status::Memory, format!("cannot start {count} threads: {error}")))?;
        Ok(Self { threads, _workers: workers })
    }
}
