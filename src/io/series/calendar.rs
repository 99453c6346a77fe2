//! The zone of a table's dates, and the start that they are counted from.

use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};

use super::columns::ZONE;
use super::dates::joined;
use super::{Notes, Options};
use crate::io::date::{Date, Stamp, zone};
use crate::io::error::{ErrorKind, Result, excerpt};
use crate::io::table::{Row, Table};
use crate::io::text::words;

/// The words for a zone that a file does not name.
const LOCAL: &[&str] = &["lst", "ldt", "local", "ortszeit"];

/// What turns the dates of a table into seconds.
pub(super) struct Calendar {
    pub(super) start: Date,
    pub(super) year: i16,
    /// That of the rows that name none.
    pub(super) zone: Option<TimeZone>,
    is_stated: bool,
    remedy: String,
}

impl Calendar {
    pub(super) fn new(table: &Table, columns: &[usize], options: &Options, notes: &mut Notes) -> Result<Self> {
        let first = table.rows().next().unwrap_or_default();
        let text = joined(&first, columns, None);
        let start = options.start.clone().ok_or_else(|| {
            let date = excerpt(&text.replace('\t', " "));
            let what = format!("start to count the date `{date}` from; give the date of time zero, as in time.start = 2016-07-06T04:00:00Z");
            ErrorKind::missing(what).on_line(first.line)
        })?;
        let zone = options.zone.as_deref().map(zone::parse).transpose()?;
        let remedy = format!("say which zone as in {}", notes.spell("zone = \"-05:00\""));
        let mut calendar = Self { year: start.civil().year(), start, is_stated: zone.is_some(), zone, remedy };
        if calendar.is_stated || Stamp::parse(&text).is_some_and(|stamp| !stamp.zone.is_empty()) {
            return Ok(calendar);
        }
        let headings = table
            .header
            .iter()
            .flat_map(|header| columns.iter().map(|&column| (header.cell(column).to_owned(), header.line)));
        // Other titles give the zone of the day on which the file was fetched.
        let is_on_zones = |row: &&Row| row.column(ZONE).or(row.column(&["times"])).is_some();
        let titles = table.titles.iter().filter(is_on_zones).map(|row| (row.cells.join(" "), row.line));
        for (is_heading, (text, line)) in headings.map(|cited| (true, cited)).chain(titles.map(|cited| (false, cited)))
        {
            calendar.zone = calendar.zone_in(&text, is_heading).map_err(|kind| kind.on_line(line))?;
            if calendar.zone.is_some() {
                break;
            } else if words(&text).iter().any(|word| LOCAL.contains(&word.as_str())) {
                let is_utc = calendar.start.has_zone() && calendar.start.offset() == Offset::UTC;
                let doubt = format!(
                    "the dates are read in UTC, though the file says `{}`; {}",
                    excerpt(&text),
                    calendar.remedy
                );
                notes.doubts.extend(is_utc.then_some(doubt));
                break;
            }
        }
        Ok(calendar)
    }

    /// The zone in a label such as `Time (GMT)`, `time_utc` or `Time zone: UTC +10`.
    fn zone_in(&self, label: &str, is_heading: bool) -> Result<Option<TimeZone>, ErrorKind> {
        let label = label.replace(" +", "+").replace("+ ", "+").replace("UTC -", "UTC-").replace("GMT -", "GMT-");
        let pieces =
            label.split(|mark: char| " ()（）[],;=\"".contains(mark)).map(|piece| piece.trim_matches([':', '.']));
        let pieces = pieces.flat_map(|piece| piece.split(move |mark| mark == '_' && !piece.contains('/')));
        let mut zones = Vec::new();
        for piece in pieces.map(|piece| piece.trim_start_matches("zone:")).filter(|piece| piece.len() > 1) {
            let is_abbreviation = |part: &str| {
                (3..=4).contains(&part.len())
                    && part.ends_with('T')
                    && part.bytes().all(|byte| byte.is_ascii_uppercase())
            };
            let is_meant =
                piece.split('/').all(|part| is_abbreviation(part) && !LOCAL.contains(&&*part.to_lowercase()))
                    && (label.contains(&format!("({piece})")) || (!is_heading && label.ends_with(piece)));
            // In a sentence, `west` and `est` are words.
            let may_be_a_word =
                !is_heading && piece.bytes().any(|byte| byte.is_ascii_lowercase()) && !piece.contains('/');
            if is_meant || (!may_be_a_word && zone::parse(piece).is_ok()) {
                zones.push(self.named(piece)?);
            }
        }
        zones.dedup();
        match zones.len() {
            0 | 1 => Ok(zones.pop()),
            _ => Err(ErrorKind::ambiguous(&label, format!("it names several zones; {}", self.remedy))),
        }
    }

    fn named(&self, name: &str) -> Result<TimeZone, ErrorKind> {
        let zone = zone::parse(name).ok().filter(|_| !zone::is_also(name, self.start.offset()));
        zone.ok_or_else(|| ErrorKind::ambiguous(name, format!("it names no zone beyond doubt; {}", self.remedy)))
    }

    /// The first and the last moment that a row may mean, which names its `zone` or none.
    pub(super) fn seconds_to(&self, civil: DateTime, zone: &str) -> Result<[f64; 2], ErrorKind> {
        let offset = zone.split('[').next().filter(|offset| !offset.is_empty()).unwrap_or(zone);
        let is_offset = offset == "Z" || offset.contains(|digit: char| digit.is_ascii_digit());
        let own = (!zone.is_empty() && (is_offset || !self.is_stated)).then(|| self.named(offset)).transpose()?;
        self.start.seconds_to(civil, own.as_ref().or(self.zone.as_ref()))
    }
}
