//! Time zones, by offset, abbreviation or name.

use jiff::tz::{Offset, TimeZone};

use crate::io::error::ErrorKind;

/// Abbreviations, and their hours east of Greenwich.
const ABBREVIATIONS: &[(&str, f64)] = &[
    ("Z UT UTC GMT WET TU", 0.0),
    ("CET MEZ BST WEST", 1.0),
    ("CEST MESZ EET SAST", 2.0),
    ("EEST MSK", 3.0),
    ("AWST HKT SGT", 8.0),
    ("JST KST", 9.0),
    ("ACST", 9.5),
    ("AEST", 10.0),
    ("ACDT", 10.5),
    ("AEDT", 11.0),
    ("NZST", 12.0),
    ("NZDT", 13.0),
    ("NDT", -2.5),
    ("ADT BRT", -3.0),
    ("NST", -3.5),
    ("AST EDT", -4.0),
    ("EST CDT", -5.0),
    ("CST MDT", -6.0),
    ("MST PDT", -7.0),
    ("PST AKDT", -8.0),
    ("AKST HDT", -9.0),
    ("HST", -10.0),
];
/// What some of them mean in Arabia, Bangladesh, China, Australia, Malaysia and the Philippines.
const HOMONYMS: [(&str, i32); 6] = [("AST", 3), ("BST", 6), ("CST", 8), ("EST", 10), ("MST", 8), ("PST", 8)];

/// As `EDT`, `-04:00`, `UTC+1` and `America/New_York`, with or without brackets.
pub(in crate::io) fn parse(text: &str) -> Result<TimeZone, ErrorKind> {
    let name = text.trim().trim_matches(['(', ')', '[', ']']);
    let capitals = name.to_ascii_uppercase();
    let is_listed = |(names, _): &&(&str, f64)| names.split(' ').any(|known| known == capitals);
    let listed = ABBREVIATIONS.iter().find(is_listed).map(|(_, hours)| (hours * 3600.0) as i32);
    let shift = ["UTC", "GMT"].iter().find_map(|base| capitals.strip_prefix(base)).unwrap_or(&capitals);
    let offset = listed.or_else(|| seconds_east(shift.trim())).and_then(|seconds| Offset::from_seconds(seconds).ok());
    let named = || name.contains('/').then(|| TimeZone::get(name).ok()).flatten();
    let expected = "an offset such as -05:00, or a name such as UTC or America/New_York";
    offset.map(TimeZone::fixed).or_else(named).ok_or_else(|| ErrorKind::value("the zone", text, expected))
}

/// Whether the abbreviation `name` is also used for `offset`, which is not what [`parse`] takes it for.
pub(in crate::io) fn is_also(name: &str, offset: Offset) -> bool {
    HOMONYMS.iter().any(|(known, hours)| known.eq_ignore_ascii_case(name) && hours * 3600 == offset.seconds())
}

fn seconds_east(text: &str) -> Option<i32> {
    let digits = text.strip_prefix(['+', '-', '−'])?.trim();
    let (hours, minutes) = match digits.split_once(':') {
        None if digits.len() > 2 => digits.split_at_checked(digits.len() - 2)?,
        parts => parts.unwrap_or((digits, "0")),
    };
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
    let seconds = 3600 * i32::from(hours) + 60 * i32::from(minutes);
    (hours <= 14 && minutes < 60).then_some(if text.starts_with('+') { seconds } else { -seconds })
}
