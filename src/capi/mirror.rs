//! Arrays that stay in one place for the host, since a stepper swaps its own in every step.

use std::ptr::NonNull;

use super::{
    codes::{Outcome, Quantity},
    model::Model,
    quantity::same_bits,
};

pub(super) struct Mirror {
    quantity: Quantity,
    /// Owned, but not a `Box`: the host keeps a pointer to it and uses that between calls.
    shared: NonNull<[f64]>,
    /// What was last put in `shared` of a quantity that the host may write, to tell whether it has.
    published: Option<Vec<f64>>,
}

// SAFETY: the allocation belongs to the mirror, and the host does not touch it during a call.
unsafe impl Send for Mirror {}

impl Mirror {
    fn shared(&mut self) -> &mut [f64] {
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

impl Model {
    /// The quantity's array, which stays valid and current for as long as the model lives.
    pub(super) fn pointer(&mut self, quantity: Quantity) -> Outcome<*mut f64> {
        if let Some(mirror) = self.mirrors.iter().find(|mirror| mirror.quantity == quantity) {
            return Ok(mirror.shared.as_ptr().cast());
        }
        let values = self.get(quantity)?;
        let published = quantity.is_writable().then(|| values.clone());
        let shared = NonNull::from(Box::leak(values.into_boxed_slice()));
        self.mirrors.push(Mirror { quantity, shared, published });
        Ok(shared.as_ptr().cast())
    }

    /// Applies what the host has written through its pointers. An array that is refused goes back to
    /// the model's values; the others take effect all the same.
    pub(super) fn take_in_writes(&mut self) -> Outcome {
        let mut written = Vec::new();
        for mirror in &mut self.mirrors {
            let published = mirror.published.take();
            if published.as_ref().is_some_and(|published| !same_bits(published, mirror.shared())) {
                written.push((mirror.quantity, mirror.shared().to_vec()));
            }
            mirror.published = published;
        }
        if written.is_empty() {
            return Ok(());
        }
        let outcomes: Vec<_> = written.iter().map(|(quantity, values)| self.set(*quantity, values)).collect();
        self.publish().and(outcomes.into_iter().collect())
    }

    /// Brings every array up to date.
    pub(super) fn publish(&mut self) -> Outcome {
        for index in 0..self.mirrors.len() {
            let values = self.get(self.mirrors[index].quantity)?;
            let mirror = &mut self.mirrors[index];
            mirror.shared().copy_from_slice(&values);
            if let Some(published) = &mut mirror.published {
                *published = values;
            }
        }
        Ok(())
    }
}
