//! Turns the signals that would end the process into a request to stop the run.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};

use signal_hook::consts::signal;
use signal_hook::{SigId, flag, low_level};

/// A handler cannot be taken back, so while no run listens it does what the system would have done.
struct Handlers {
    listeners: usize,
    is_idle: Arc<AtomicBool>,
    signals: Vec<c_int>,
}

static HANDLERS: Mutex<Option<Handlers>> = Mutex::new(None);

/// Listens until it is dropped. A repeated signal does no more than the first, since `timeout` and
/// batch systems send theirs both to the process and to its group.
pub(super) struct Signals {
    received: Arc<AtomicUsize>,
    actions: Vec<SigId>,
}

impl Signals {
    pub(super) fn listen() -> io::Result<Self> {
        // Made first so that it is dropped last, with the mutex free.
        let mut own;
        let mut handlers = HANDLERS.lock().unwrap_or_else(PoisonError::into_inner);
        let handlers = match &mut *handlers {
            Some(handlers) => handlers,
            none => none.insert(Handlers::install()?),
        };
        own = Self { received: Arc::default(), actions: Vec::new() };
        handlers.listeners += 1;
        for &signal in &handlers.signals {
            own.actions.push(flag::register_usize(signal, own.received.clone(), signal as usize)?);
        }
        handlers.is_idle.store(false, SeqCst);
        Ok(own)
    }

    /// The number of the last signal, or zero.
    pub(super) fn received(&self) -> usize {
        self.received.load(SeqCst)
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        if let Some(handlers) = &mut *HANDLERS.lock().unwrap_or_else(PoisonError::into_inner) {
            handlers.listeners -= 1;
            handlers.is_idle.store(handlers.listeners == 0, SeqCst);
        }
        for &action in &self.actions {
            low_level::unregister(action);
        }
    }
}

impl Handlers {
    fn install() -> io::Result<Self> {
        let (is_idle, mut signals) = (Arc::new(AtomicBool::new(true)), vec![signal::SIGINT, signal::SIGTERM]);
        #[cfg(unix)]
        {
            // Batch systems warn with these that the time is nearly up, and `mpirun` passes the first two on.
            signals.extend([signal::SIGUSR1, signal::SIGUSR2, signal::SIGXCPU]);
            signals.extend(ends_on_hangup().then_some(signal::SIGHUP));
            // Caught, a file's passing its size limit is an error of the write, as a full disk is.
            flag::register_conditional_default(signal::SIGXFSZ, is_idle.clone())?;
        }
        for &signal in &signals {
            flag::register_conditional_default(signal, is_idle.clone())?;
        }
        Ok(Self { listeners: 0, is_idle, signals })
    }
}

/// Whether the process is known not to run under `nohup`, which a handler would undo.
#[cfg(unix)]
fn ends_on_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|mask| mask >> (signal::SIGHUP - 1) & 1 == 0)
}
