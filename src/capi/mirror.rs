//! Arrays that stay in one place for the host, since a stepper swaps its own in every step.

use std::ptr::NonNull;

use super::codes::Quantity;

pub(super) struct Mirror {
    pub(super) quantity: Quantity,
    /// Owned, but not a `Box`: the host keeps a pointer to it and uses that between calls.
    shared: NonNull<[f64]>,
    /// What was last put in `shared` of a quantity that the host may write, to tell whether it has.
    pub(super) published: Option<Vec<f64>>,
}

// SAFETY: the allocation belongs to the mirror, and the host does not touch it during a call.
unsafe impl Send for Mirror {}

impl Mirror {
    /// An array of these `values`, which are remembered if the host may write to it.
    pub(super) fn new(quantity: Quantity, values: Vec<f64>, is_writable: bool) -> Self {
        let published = is_writable.then(|| values.clone());
        Self { quantity, shared: NonNull::from(Box::leak(values.into_boxed_slice())), published }
    }

    pub(super) fn pointer(&self) -> *mut f64 {
        self.shared.as_ptr().cast()
    }

    pub(super) fn shared(&mut self) -> &mut [f64] {
        // SAFETY: it lives until `drop`. The host does not touch it during a call, and a slice that
        // the host has passed as an argument is not in use while mirrors are read or published.
        unsafe { self.shared.as_mut() }
    }
}

impl Drop for Mirror {
    fn drop(&mut self) {
        // SAFETY: it came from a `Box`, and is freed only here.
        drop(unsafe { Box::from_raw(self.shared.as_ptr()) });
    }
}
