//! Forks, with or without the feature `parallel`.

pub(super) fn join(a: impl FnOnce() + Send, b: impl FnOnce() + Send) {
    #[cfg(feature = "parallel")]
    rayon::join(a, b);
    #[cfg(not(feature = "parallel"))]
    {
        a();
        b();
    }
}

/// Runs `task` on a thread of the current pool, from which a step can fork without a hand-over.
pub(crate) fn on_worker<R: Send>(task: impl FnOnce() -> R + Send) -> R {
    #[cfg(feature = "parallel")]
    return rayon::join(task, || ()).0;
    #[cfg(not(feature = "parallel"))]
    task()
}
