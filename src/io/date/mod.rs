//! Dates: how files write them, and the seconds between them.

mod stamp;
pub(super) mod zone;

use std::fmt;
use std::str::FromStr;

use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
pub use stamp::DateOrder;
pub(super) use stamp::{Stamp, clock_parts, is_date};

use super::error::{Error, ErrorKind};

/// A date and a time of day, with or without a zone. Leap seconds are not counted.
///
/// It is read from text such as `2016-07-06`, `2016-07-06T04:00:00Z`, `2016-07-06 00:00 -04:00` or
/// `2016-07-06 00:00 America/New_York`, and shown as in ISO 8601.
///
/// ```
/// use shallow_water::io::Date;
///
/// let start: Date = "2016-11-06 00:00 America/New_York".parse()?;
/// // The clocks went back that night.
/// assert_eq!(start.seconds_until(&"2016-11-07".parse()?)?, 25.0 * 3600.0);
/// assert_eq!(start.after(7200.0)?.to_string(), "2016-11-06T01:00:00-05:00");
/// # Ok::<(), shallow_water::io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Date {
    /// Without a zone, it is counted as if in UTC.
    instant: Timestamp,
    zone: Option<TimeZone>,
}

impl Date {
    /// The date that many seconds later, in the same zone.
    ///
    /// # Errors
    /// If that is not within the years −9999 to 9999.
    pub fn after(&self, seconds: f64) -> Result<Self, Error> {
        let instant = duration(seconds).and_then(|duration| self.instant.checked_add(duration).ok());
        let beyond = || ErrorKind::value(format!("the time after {self}"), seconds, "within the calendar");
        Ok(Self { instant: instant.ok_or_else(beyond)?, zone: self.zone.clone() })
    }

    /// The seconds from this date to `other`, which is in this one's zone unless it has its own.
    ///
    /// # Errors
    /// If only `other` has a zone, or the clocks of this one's zone skip or repeat it.
    pub fn seconds_until(&self, other: &Self) -> Result<f64, Error> {
        let offset = other.zone.as_ref().map(|_| TimeZone::fixed(other.offset()));
        match self.seconds_to(other.civil(), offset.as_ref())? {
            [first, second] if first == second => Ok(first),
            _ => Err(repeated(&other.to_string()).into()),
        }
    }

    /// The seconds to the first and to the last moment at which the clocks of `zone` show `civil`.
    pub(super) fn seconds_to(&self, civil: DateTime, zone: Option<&TimeZone>) -> Result<[f64; 2], ErrorKind> {
        if zone.is_some() && self.zone.is_none() {
            return Err(ErrorKind::conflict(format!(
                "the date has a zone, but the start, {self}, has none; give it one, as in {self}Z or {self}-05:00"
            )));
        }
        let instants = instants(civil, zone.or(self.zone.as_ref()))?;
        Ok(instants.map(|instant| instant.duration_since(self.instant).as_secs_f64()))
    }

    pub(super) fn has_zone(&self) -> bool {
        self.zone.is_some()
    }

    pub(super) fn offset(&self) -> Offset {
        self.zone.as_ref().map_or(Offset::UTC, |zone| zone.to_offset(self.instant))
    }

    pub(super) fn civil(&self) -> DateTime {
        self.offset().to_datetime(self.instant)
    }

    /// As CF writes the origin of its times, which is in UTC.
    pub(super) fn in_cf(&self) -> String {
        Offset::UTC.to_datetime(self.instant).to_string().replace('T', " ")
    }

    /// Whether they are one moment, in whichever zones.
    pub(super) fn coincides_with(&self, other: &Self) -> bool {
        self.instant == other.instant
    }
}

/// To the microsecond, which hides the round-off of a sum of steps.
pub(super) fn duration(seconds: f64) -> Option<SignedDuration> {
    let micros = (seconds * 1e6).round();
    (micros.abs() < i64::MAX as f64).then(|| SignedDuration::from_micros(micros as i64))
}

fn instants(civil: DateTime, zone: Option<&TimeZone>) -> Result<[Timestamp; 2], ErrorKind> {
    let refuse = |expected| ErrorKind::value("the date", civil, expected);
    let offsets = match zone.map(|zone| zone.to_ambiguous_timestamp(civil).offset()) {
        None => [Offset::UTC; 2],
        Some(AmbiguousOffset::Unambiguous { offset }) => [offset; 2],
        Some(AmbiguousOffset::Fold { before, after }) => [before, after],
        Some(_) => return Err(refuse("one that the clocks of its zone show; they skip it for summer time")),
    };
    let [first, last] = offsets.map(|offset| offset.to_timestamp(civil).map_err(|_| refuse("within the calendar")));
    Ok([first?, last?])
}

fn repeated(text: &str) -> ErrorKind {
    ErrorKind::ambiguous(text, "the clocks show it twice as summer time ends; give its offset, such as -05:00")
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = || ErrorKind::value("the date", text, "a day of the calendar, written as in 2016-07-06T04:00:00Z");
        let stamp = Stamp::parse(text.trim()).filter(Stamp::has_century).ok_or_else(refuse)?;
        let &[order] = stamp.orders() else { return Err(refuse().into()) };
        let civil = stamp.civil(order, 0).ok_or_else(refuse)?;
        // RFC 9557 gives both, as in `-04:00[America/New_York]`.
        let (first, second) = stamp.zone.split_once('[').unwrap_or((stamp.zone, ""));
        let read = |name: &str| (!name.is_empty()).then(|| zone::parse(name)).transpose();
        let (first, second) = (read(first.trim())?, read(second)?);
        match instants(civil, first.as_ref().or(second.as_ref()))? {
            [instant, last] if instant == last => Ok(Self { instant, zone: second.or(first) }),
            _ => Err(repeated(text).into()),
        }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // ISO 8601 has no seconds in an offset, which local mean times had.
        let minutes = self.offset().seconds() / 60;
        let civil = Offset::from_seconds(60 * minutes).unwrap_or(Offset::UTC).to_datetime(self.instant);
        let sign = if minutes < 0 { '-' } else { '+' };
        match (&self.zone, minutes.abs()) {
            (None, _) => write!(f, "{civil}"),
            (_, 0) => write!(f, "{civil}Z"),
            (_, minutes) => write!(f, "{civil}{sign}{:02}:{:02}", minutes / 60, minutes % 60),
        }
    }
}
