//! The ways in which a date and a time of day are written.

use std::ops::RangeInclusive;

use jiff::SignedDuration;
use jiff::civil::{self, DateTime};

const MONTHS: [&str; 12] = [
    "january januar janvier enero",
    "february februar février",
    "march märz mrz mrt",
    "april avril abril",
    "may mai mei",
    "june juni juin",
    "july juli juillet",
    "august août agosto",
    "september",
    "october oktober",
    "november",
    "december dezember décembre diciembre",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// CF's calendar is not the Gregorian one in earlier years.
const YEARS: RangeInclusive<i16> = 1583..=9998;

/// The order of a date's numbers, where `01/02/03` leaves it open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year
    DayFirst,
    /// Month, day, year
    MonthFirst,
    /// Year, month, day
    YearFirst,
}

/// The parts of a date as written, which may yet be no day of the calendar.
pub(in crate::io) struct Stamp<'a> {
    /// Each number, and its count of digits, which is 0 for the name of a month.
    fields: [(i16, usize); 3],
    is_dotted: bool,
    /// Hours, minutes, seconds and nanoseconds.
    clock: Option<[u32; 4]>,
    /// Whatever follows.
    pub(in crate::io) zone: &'a str,
}

impl<'a> Stamp<'a> {
    /// A tab stands between parts that came from different columns. Spaces alone join no numbers, or
    /// `2016-07-06 12,5` would be noon and a 5.
    pub(in crate::io) fn parse(text: &'a str) -> Option<Self> {
        let mut rest = Scanner(text);
        if is_short_for(Scanner(text).take(char::is_alphabetic), WEEKDAYS) {
            rest.take(char::is_alphabetic);
            rest.take(|mark| ", \t".contains(mark));
        }
        let is_compact = Scanner(rest.0).digits().len() >= 8;
        let (mut fields, mut marks) = ([(0, 0); 3], [""; 3]);
        for (index, field) in fields.iter_mut().enumerate() {
            *field = if is_compact {
                let (digits, after) = rest.0.split_at(if index == 0 { 4 } else { 2 });
                rest.0 = after;
                (digits.parse().ok()?, digits.len())
            } else {
                marks[index] = rest.take(|mark| index > 0 && "-/., \t".contains(mark));
                rest.field()?
            };
        }
        let is_named = fields.iter().any(|field| field.1 == 0);
        let is_joined = marks[1] == marks[2] && ["-", "/", ".", ". ", "\t"].contains(&marks[1]);
        let is_shaped =
            matches!(fields.map(|field| field.1), [4, 0..=2, 1..=2] | [0..=2, 1..=2, 2 | 4] | [1..=2, 0, 2 | 4]);
        (is_shaped && (is_compact || is_named || is_joined)).then_some(())?;

        let mut timed = Scanner(rest.0);
        let mark = timed.take(|mark| "T_:, \t".contains(mark));
        let mut clock = None;
        if timed.0.starts_with(|digit: char| digit.is_ascii_digit()) {
            let has_colon = timed.0.trim_start_matches(|digit: char| digit.is_ascii_digit()).starts_with(':');
            (mark != "," && (has_colon || is_compact || is_named || !mark.contains(' '))).then_some(())?;
            (clock, rest) = (Some(timed.clock()?), timed);
        }
        let zone = rest.0.trim().trim_start_matches("Uhr").trim_start();
        let is_zone = zone.chars().next().is_none_or(|first| first.is_alphabetic() || "+-−([".contains(first));
        is_zone.then_some(Self { fields, is_dotted: marks[1].starts_with('.'), clock, zone })
    }

    /// The orders that its form allows.
    pub(in crate::io) fn orders(&self) -> &'static [DateOrder] {
        use DateOrder::{DayFirst, MonthFirst, YearFirst};
        match self.fields.map(|field| field.1) {
            [4, ..] => &[YearFirst],
            [0, ..] => &[MonthFirst],
            [_, 0, _] => &[DayFirst],
            _ if self.is_dotted => &[DayFirst],
            [2, _, 2] => &[DayFirst, MonthFirst, YearFirst],
            _ => &[DayFirst, MonthFirst],
        }
    }

    pub(in crate::io) fn has_century(&self) -> bool {
        self.fields.iter().any(|field| field.1 == 4)
    }

    pub(in crate::io) fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// What it means in an `order`, unless its form allows only another. A year of two digits is the
    /// one nearest to `near`.
    pub(in crate::io) fn civil(&self, order: DateOrder, near: i16) -> Option<DateTime> {
        let [first, second, third] = self.fields;
        let is_fixed = first.1 == 4 || first.1 == 0 || second.1 == 0;
        let [(year, digits), (month, _), (day, _)] = match if is_fixed { self.orders()[0] } else { order } {
            DateOrder::DayFirst => [third, second, first],
            DateOrder::MonthFirst => [third, first, second],
            DateOrder::YearFirst => [first, second, third],
        };
        let year = if digits == 4 { year } else { near - 50 + (year - near + 50).rem_euclid(100) };
        let date = civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        let [hour, minute, second, nanos] = self.clock.unwrap_or_default();
        // Many agencies end the day at 24:00.
        let is_valid = (hour < 24 && minute < 60 && second < 60) || [hour, minute, second, nanos] == [24, 0, 0, 0];
        (is_valid && YEARS.contains(&year)).then_some(())?;
        let since_midnight = SignedDuration::new((3600 * hour + 60 * minute + second).into(), nanos as i32);
        date.at(0, 0, 0, 0).checked_add(since_midnight).ok()
    }
}

/// Whether a cell has the form of a date, and is no mere number.
pub(in crate::io) fn is_date(cell: &str) -> bool {
    !cell.contains('\t') && cell.contains(|mark: char| !mark.is_ascii_digit()) && Stamp::parse(cell).is_some()
}

/// The numbers of a cell that starts as `04:00` or `36:00:00.5` does, and what follows them.
pub(in crate::io) fn clock_parts(cell: &str) -> Option<(Vec<f64>, &str)> {
    let mut rest = Scanner(cell);
    let clock = rest.take(|mark| mark.is_ascii_digit() || ":.".contains(mark));
    let parts: Vec<f64> =
        clock.contains(':').then(|| clock.split(':').map(|part| part.parse().ok()).collect::<Option<_>>())??;
    (parts.len() <= 3 && parts[1..].iter().all(|&part| part < 60.0)).then_some((parts, rest.0))
}

fn is_short_for(word: &str, names: &str) -> bool {
    word.chars().count() >= 3 && names.split(' ').any(|name| name.starts_with(&word.to_lowercase()))
}

/// The text that is left to read.
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn take(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.len() - self.0.trim_start_matches(belongs).len());
        taken
    }

    fn digits(&mut self) -> &'a str {
        self.take(|digit| digit.is_ascii_digit())
    }

    /// The digits after one of some marks, if both are there.
    fn digits_after(&mut self, marks: &[char]) -> Option<&'a str> {
        self.0 = self.0.strip_prefix(marks).filter(|rest| rest.starts_with(|digit: char| digit.is_ascii_digit()))?;
        Some(self.digits())
    }

    fn field(&mut self) -> Option<(i16, usize)> {
        match self.digits() {
            "" => {
                let word = self.take(char::is_alphabetic);
                Some((MONTHS.iter().position(|names| is_short_for(word, names))? as i16 + 1, 0))
            }
            digits => Some((digits.parse().ok()?, digits.len())),
        }
    }

    /// As `4`, `0400`, `04:00:00.5` and `4:00 PM`.
    fn clock(&mut self) -> Option<[u32; 4]> {
        let (run, mut clock) = (self.digits(), [0; 4]);
        let joined = Some(run.len().div_ceil(2)).filter(|&count| count <= 3)?;
        let mut has_seconds = false;
        for (index, part) in clock.iter_mut().enumerate().take(3) {
            let digits = match joined.checked_sub(index + 1) {
                Some(later) => Some(&run[(run.len() - 2 * later).saturating_sub(2)..run.len() - 2 * later]),
                None => self.digits_after(&[':', '\t']),
            };
            (*part, has_seconds) = (digits.unwrap_or("0").parse::<u8>().ok()?.into(), digits.is_some());
        }
        // After the hours, `.30` may be minutes or a fraction.
        let fraction = if has_seconds { self.digits_after(&['.']) } else { None };
        clock[3] = fraction.map_or(Some(0), |digits| format!("{digits:0<9.9}").parse().ok())?;
        let mut after = Self(self.0.trim_start());
        let half = after.take(|letter| letter.is_alphabetic() || letter == '.').replace('.', "").to_lowercase();
        if let Some(hours) = [("am", 0), ("pm", 12)].iter().find(|known| known.0 == half).map(|known| known.1) {
            clock[0] = Some(clock[0]).filter(|&hour| hour <= 12)? % 12 + hours;
            *self = after;
        }
        Some(clock)
    }
}
