//! Numbers as people and spreadsheets in any locale write them.

/// A number with a decimal point and no grouping, allowing a typeset minus and Fortran's `D`.
pub(super) fn parse_plain(text: &str) -> Option<f64> {
    let respelt = || text.replace(['−', '–'], "-").replace(['d', 'D'], "e").parse().ok();
    text.parse().ok().or_else(respelt)
}

/// The values that a text has under each convention.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Readings {
    /// With a decimal point, as in 1,234.5.
    pub(super) point: Option<f64>,
    /// With a decimal comma, as in 1.234,5.
    pub(super) comma: Option<f64>,
}

impl Readings {
    pub(super) fn of(text: &str) -> Self {
        if !text.contains(|c: char| c.is_ascii_digit()) {
            return Self::default();
        }
        Self { point: parse_grouped(text, '.', ','), comma: parse_grouped(text, ',', '.') }
    }

    pub(super) fn is_number(self) -> bool {
        self.point.or(self.comma).is_some()
    }
}

fn parse_grouped(text: &str, decimal: char, grouping: char) -> Option<f64> {
    let marks = [grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    if fraction.contains(marks) {
        return None;
    }
    if let Some((first, rest)) = whole.split_once(marks) {
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let first = first.trim_start_matches(['+', '-', '−']);
        let leads = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
        if !leads || !rest.split(marks).all(|group| group.len() == 3 && is_digits(group)) {
            return None;
        }
    }
    parse_plain(&text.replace(marks, "").replace(decimal, ".")).filter(|value| value.is_finite())
}
