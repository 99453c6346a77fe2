//! What is legal, but almost surely a slip.

use std::fmt;

/// Something in a case that is legal but almost surely a slip, or that had to be assumed. It stops
/// no run. `Display` gives the line, the key and the message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The key of the case file that it concerns, after the name of its table.
    pub key: Option<String>,
    /// The line of that key, counted from 1.
    pub line: Option<usize>,
    /// What is doubtful, and how to settle it.
    pub message: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.iter().try_for_each(|line| write!(f, "line {line}: "))?;
        self.key.iter().try_for_each(|key| write!(f, "{key}: "))?;
        f.write_str(&self.message)
    }
}
