//! Keeps a model and the host's arrays in step.

use super::{
    codes::{Outcome, Quantity},
    mirror::Mirror,
    model::Model,
    quantity::same_bits,
};

impl Model {
    /// The quantity's array, which stays valid and current for as long as the model lives.
    pub(super) fn pointer(&mut self, quantity: Quantity) -> Outcome<*mut f64> {
        if let Some(mirror) = self.mirrors.iter().find(|mirror| mirror.quantity == quantity) {
            return Ok(mirror.pointer());
        }
        let mirror = Mirror::new(quantity, self.get(quantity)?, quantity.is_writable());
        let pointer = mirror.pointer();
        self.mirrors.push(mirror);
        Ok(pointer)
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
