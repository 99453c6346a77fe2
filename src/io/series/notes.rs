//! What the reading of a table has to tell its caller.

use crate::io::Warning;

/// What a reading has to tell its caller, besides the result.
pub(in crate::io) struct Notes<'a> {
    /// How the caller's user would write an option such as `unit = "cfs"`.
    spell: &'a dyn Fn(&str) -> String,
    pub(in crate::io) doubts: Vec<String>,
    /// Nothing named the unit of the values.
    pub(in crate::io) is_bare: bool,
    pub(in crate::io) is_dated: bool,
}

impl<'a> Notes<'a> {
    pub(in crate::io) fn new(spell: &'a dyn Fn(&str) -> String) -> Self {
        Self { spell, doubts: Vec::new(), is_bare: false, is_dated: false }
    }

    pub(super) fn spell(&self, option: &str) -> String {
        (self.spell)(option)
    }

    pub(super) fn into_warnings(self) -> Vec<Warning> {
        self.doubts.into_iter().map(|message| Warning { key: None, line: None, message }).collect()
    }
}
