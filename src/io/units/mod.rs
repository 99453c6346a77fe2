//! Units of measure, as headings, tags and keys spell them.

mod phrase;
mod quantity;
mod words;

use phrase::Phrase;
pub use quantity::Quantity;
pub(super) use quantity::{FOOT, MM_PER_HOUR, SURVEY_FOOT};
pub(super) use words::time_units;

impl Quantity {
    /// The unit that a case file means where it names none.
    pub(super) fn usual_unit(self) -> Unit {
        match self {
            Self::Length => Unit::metre(),
            Self::Discharge => Unit::new("m3/s", 1.0),
            Self::Rate => Unit::new("mm/h", MM_PER_HOUR),
            Self::Stress => Unit::new("Pa", 1.0),
            Self::Fraction => Unit::new("fraction", 1.0),
        }
    }

    /// Completes "must be …".
    pub(super) fn expected(self) -> &'static str {
        match self {
            Self::Length => "a unit of length, such as m, cm or ft",
            Self::Discharge => "a unit of discharge, such as m3/s, l/s or cfs",
            Self::Rate => "a depth per time, such as mm/h, in/h or mm/5min",
            Self::Stress => "a unit of stress, such as Pa",
            Self::Fraction => "a fraction or a percentage",
        }
    }

    /// What a label, such as a column's heading, says of the unit.
    pub(super) fn find_unit(self, label: &str) -> Found {
        let (bracketed, rest) = part_brackets(label);
        let bracketed = Found::among(bracketed.into_iter().map(|text| self.find_in(text, true)));
        std::cmp::min_by_key(bracketed, self.find_in(&rest, false), Found::rank)
    }

    /// The unit that a tag names, which is there to name nothing else.
    pub(super) fn tagged_unit(self, tag: &str) -> Option<Unit> {
        match if tag.contains(['(', '[']) { self.find_unit(tag) } else { self.find_in(tag, true) } {
            Found::Unit(unit) if unit.size == FOOT => Some(Unit::new("feet", FOOT)),
            Found::Unit(unit) => Some(unit),
            _ => None,
        }
    }

    /// The unit that the whole of `text` spells.
    pub(super) fn parse_unit(self, text: &str) -> Option<Unit> {
        let tokens = words::tokens(text);
        let phrase = Phrase::at(&tokens, 0, self, true).filter(|phrase| phrase.end == tokens.len())?;
        (phrase.dimension == self.dimension() && phrase.is_understood()).then(|| Unit::new(text.trim(), phrase.size))
    }

    /// If the text `is_set_off`, as by brackets, it is expected to be a unit.
    fn find_in(self, text: &str, is_set_off: bool) -> Found {
        let (tokens, shown) = (words::tokens(text), text.trim());
        let from = |start| (start..tokens.len()).find_map(|start| Phrase::at(&tokens, start, self, is_set_off));
        let phrases = std::iter::successors(from(0), |phrase| from(phrase.end));
        match Found::among(phrases.map(|phrase| self.judge(&phrase, shown, is_set_off))) {
            Found::Nothing if words::has_unknown_rate(text) => Found::Wrong,
            Found::Nothing if is_set_off && !["", "-", "t"].contains(&shown) => Found::Doubt,
            found => found,
        }
    }

    fn judge(self, phrase: &Phrase, shown: &str, is_set_off: bool) -> Found {
        let [length, time, force] = self.dimension();
        let unit = Unit::new(shown, phrase.size);
        match phrase.dimension {
            _ if !phrase.is_understood() => Found::Wrong,
            _ if phrase.may_be_a_word => Found::Doubt,
            // The number may scale the unit, or name a place or a flood.
            dimension if phrase.follows_a_number => {
                let needs_converting = dimension == self.dimension() && !unit.is_like(&self.usual_unit());
                if needs_converting { Found::Wrong } else { Found::Doubt }
            }
            dimension if dimension == self.dimension() => Found::Unit(unit),
            dimension if time < 0 && dimension == [length, 0, force] => Found::Total(unit),
            [_, time, _] if is_set_off || time != 0 => Found::Wrong,
            _ => Found::Doubt,
        }
    }
}

/// What a label says of the unit of some quantity.
#[derive(Debug)]
pub(super) enum Found {
    Unit(Unit),
    /// That of the quantity's sum over time: `mm` for rain, or `m3` for a discharge.
    Total(Unit),
    /// A unit of something else, an unknown one, or two that differ.
    Wrong,
    /// Words that may or may not be a unit.
    Doubt,
    Nothing,
}

impl Found {
    /// The most telling of several findings, unless two of their units differ.
    fn among(findings: impl Iterator<Item = Self>) -> Self {
        let mut best = Self::Nothing;
        for next in findings {
            best = match (best, next) {
                (Self::Unit(first), Self::Unit(second)) if !first.is_like(&second) => return Self::Wrong,
                (first, second) => std::cmp::min_by_key(first, second, Self::rank),
            };
        }
        best
    }

    fn rank(&self) -> u8 {
        match self {
            Self::Unit(_) => 0,
            Self::Total(_) => 1,
            Self::Wrong => 2,
            Self::Doubt => 3,
            Self::Nothing => 4,
        }
    }
}

/// The texts in brackets, and what is left without them.
fn part_brackets(label: &str) -> (Vec<&str>, String) {
    let (mut bracketed, mut rest, mut open) = (Vec::new(), String::new(), Vec::new());
    for (at, letter) in label.char_indices() {
        match letter {
            '(' | '[' | '{' | '（' => open.push(at + letter.len_utf8()),
            ')' | ']' | '}' | '）' => {
                bracketed.extend(open.pop().filter(|_| open.is_empty()).map(|start| &label[start..at]));
                rest.push(' ');
            }
            _ if open.is_empty() => rest.push(letter),
            _ => {}
        }
    }
    bracketed.extend(open.first().map(|&start| &label[start..]));
    (bracketed, rest)
}

/// A unit: the name that a file gave it, and its size in SI units.
#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub(super) name: String,
    pub(super) size: f64,
}

impl Unit {
    pub(super) fn new(name: &str, size: f64) -> Self {
        Self { name: super::error::excerpt(name), size }
    }

    pub(super) fn metre() -> Self {
        Self::new("metres", 1.0)
    }

    pub(super) fn is_metre(&self) -> bool {
        self.size == 1.0
    }

    /// Whether they differ no more than the feet of different surveys do.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        (self.size / other.size - 1.0).abs() < 2e-5
    }

    /// How many of `other` make one of these. Another spelling of the same unit changes no bit.
    pub(super) fn in_units_of(&self, other: &Self) -> f64 {
        let ratio = self.size / other.size;
        if (ratio - 1.0).abs() < 1e-12 { 1.0 } else { ratio }
    }

    /// A length in the spelling of UDUNITS.
    pub(super) fn udunits(&self) -> String {
        let named = [("m", 1.0), ("ft", FOOT), ("US_survey_foot", SURVEY_FOOT), ("km", 1e3)];
        let name = named.into_iter().find(|&(name, size)| self.in_units_of(&Self::new(name, size)) == 1.0);
        name.map_or_else(|| format!("{} m", self.size), |(name, _)| name.into())
    }
}
