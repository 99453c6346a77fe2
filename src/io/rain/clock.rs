//! The times of a variable's frames, as seconds from the start of the run.

use jiff::SignedDuration;
use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};

use super::dataset::{Dataset, Variable};
use crate::io::date::{Date, zone};
use crate::io::error::{ErrorKind, Result, excerpt};
use crate::io::series::TimeUnit;

/// When a frame is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    pub(super) time: f64,
    /// The interval that it stands for, if the file says.
    pub(super) bounds: Option<[f64; 2]>,
}

pub(super) struct Clock {
    /// The place among the dimensions of the one that counts the frames, if there are several.
    pub(super) dimension: Option<usize>,
    pub(super) moments: Vec<Moment>,
    pub(super) is_dated: bool,
}

impl Clock {
    /// The dimensions in `plane` are those of the pixels.
    pub(super) fn of(file: &Dataset, rain: &Variable, plane: [usize; 2], start: Option<&Date>) -> Result<Self> {
        let others: Vec<_> = (0..rain.dimensions.len()).filter(|place| !plane.contains(place)).collect();
        let time = time_variable(file, rain, &others)?;
        let mut long = others.into_iter().filter(|&place| rain.dimensions[place].1 != 1);
        let dimension = long.clone().find(|&place| time.dimensions.contains(&rain.dimensions[place]));
        if let Some(extra) = long.find(|&place| Some(place) != dimension) {
            let (name, length) = &rain.dimensions[extra];
            let what = format!("the dimension `{}` of length {length}, beside the time,", excerpt(name));
            return Err(ErrorKind::unsupported(what, "choose one of its members, as with `ncks -d`").into());
        }
        let times = seconds(file, time, time, start)?;
        ErrorKind::check_count("times", dimension.map_or(1, |place| rain.dimensions[place].1), times.len())?;
        let bounds = bounds(file, time, &times, start)?;
        let moment = |(k, &time): (usize, &f64)| Moment { time, bounds: bounds.get(k).copied() };
        Ok(Self { dimension, moments: times.iter().enumerate().map(moment).collect(), is_dated: is_dated(time) })
    }
}

fn is_dated(variable: &Variable) -> bool {
    variable.text("units").is_some_and(|units| units.to_lowercase().contains(" since "))
}

/// A forecast also has the time of its issue, and its lead.
fn time_variable<'a>(file: &'a Dataset, rain: &Variable, others: &[usize]) -> Result<&'a Variable> {
    let is_other = |dimension: &(String, usize)| others.iter().any(|&place| rain.dimensions[place] == *dimension);
    let is_issue = |own: &Variable| own.text("standard_name") == Some("forecast_reference_time");
    let rank = |own: &Variable| {
        let is_axis = own.text("axis") == Some("T") || own.dimensions.iter().any(|(name, _)| name == own.name());
        let is_named = ["time", "valid_time"].contains(&&*own.name().to_lowercase());
        let is_standard = own.text("standard_name") == Some("time");
        let varies = own.dimensions.iter().any(|(_, length)| *length != 1);
        let is_time =
            if is_dated(own) { is_standard || is_named || is_axis || varies } else { is_standard || is_named };
        is_time.then_some((varies, is_dated(own), is_standard, is_axis, is_named))
    };
    let in_reach =
        file.variables.iter().filter(|own| file.beside(rain, own.name()).is_some_and(|near| near.path == own.path));
    let candidates = in_reach.filter(|own| own.dimensions.iter().all(is_other) && !is_issue(own));
    let mut ranked: Vec<_> = candidates.filter_map(|own| Some((rank(own)?, own))).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    match ranked[..] {
        [] => {
            Err(ErrorKind::missing(format!("time of `{}`, in a unit such as `hours since 2020-01-01`", rain.path))
                .into())
        }
        [.., (second, other), (first, best)] if first == second => {
            let advice = format!("its times may be `{}` or `{}`; keep one", best.path, other.path);
            Err(ErrorKind::ambiguous(&rain.path, advice).into())
        }
        [.., (_, best)] => Ok(best),
    }
}

/// CF's bounds; or a `start_time` beside the end of each total, as Australia's radars have it.
fn bounds(file: &Dataset, time: &Variable, times: &[f64], start: Option<&Date>) -> Result<Vec<[f64; 2]>> {
    // Tools that cut a variable out of a file often leave the name of its bounds behind.
    if let Some(bounds) = time.text("bounds").and_then(|name| file.beside(time, name)) {
        let ends = seconds(file, bounds, if is_dated(bounds) { bounds } else { time }, start)?;
        ErrorKind::check_count("bounds of the times", 2 * times.len(), ends.len())?;
        let ordered = |pair: &[f64]| [pair[0].min(pair[1]), pair[0].max(pair[1])];
        return Ok(ends.chunks(2).map(ordered).collect());
    }
    let is_start = |own: &&Variable| own.dimensions == time.dimensions && is_dated(own) && own.path != time.path;
    let Some(first) = file.beside(time, "start_time").filter(is_start) else { return Ok(Vec::new()) };
    Ok(seconds(file, first, first, start)?.into_iter().zip(times).map(|(from, &to)| [from, to]).collect())
}

/// The values of a `variable` in the unit and the calendar of `time`.
fn seconds(file: &Dataset, variable: &Variable, time: &Variable, start: Option<&Date>) -> Result<Vec<f64>> {
    let units = time.text("units").unwrap_or_default();
    let refusal = || ErrorKind::value(format!("{}:units", time.path), units, "as in `hours since 2020-01-01 00:00`");
    let since = units.to_ascii_lowercase().find(" since ");
    let (unit, origin) = since.map_or((units, None), |at| (&units[..at], Some(&units[at + " since ".len()..])));
    let unit = TimeUnit::parse(unit).map_err(|_| refusal())?.seconds;
    let lead = match origin {
        None => 0.0,
        Some(origin) => {
            let is_mixed = is_mixed_calendar(time)?;
            let (civil, zone) = parse_origin(origin, is_mixed).ok_or_else(refusal)?;
            let start = start.ok_or_else(|| {
                ErrorKind::missing("start to count its dates from; give one, as in time.start = 2016-07-06T04:00:00Z")
            })?;
            // CF's dates are in UTC unless they say otherwise.
            let zone = zone.or(start.has_zone().then_some(TimeZone::UTC));
            start.seconds_to(civil, zone.as_ref())?[0]
        }
    };
    // Fractions of an hour or a day are rarely exact.
    let ticks = if unit > 1.0 { 1.0 } else { 1e3 };
    let convert = |value: f64| match (value * unit * ticks).round() / ticks + lead {
        seconds if seconds.is_finite() => Ok(seconds),
        _ => Err(ErrorKind::value(format!("a value of `{}`", variable.path), value, "a time").into()),
    };
    file.read_all(variable)?.into_iter().map(convert).collect()
}

/// Whether the calendar is Julian before October 1582. Those of climate models have other days than a flood has.
fn is_mixed_calendar(time: &Variable) -> Result<bool> {
    match &*time.text("calendar").unwrap_or("standard").to_lowercase() {
        "standard" | "gregorian" => Ok(true),
        "proleptic_gregorian" => Ok(false),
        other => {
            let advice = "convert its dates to the standard one, as with xarray's `convert_calendar`";
            Err(ErrorKind::unsupported(format!("the calendar `{}`", excerpt(other)), advice).into())
        }
    }
}

/// As UDUNITS writes it, with or without leading zeros: `1992-10-8 15:15:42.5 -6:00`.
fn parse_origin(text: &str, is_mixed: bool) -> Option<(DateTime, Option<TimeZone>)> {
    fn split<'a>(text: &'a str, marks: &str) -> (&'a str, &'a str) {
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !marks.contains(c)).unwrap_or(text.len()))
    }
    let (date, rest) = split(text.trim(), "-");
    let (clock, rest) = split(rest.trim_start_matches(['T', ' ']), ":.");
    let &[year, month, day] = &date.split('-').map(|part| part.parse().ok()).collect::<Option<Vec<i16>>>()?[..] else {
        return None;
    };
    let parts = clock.split_terminator(':').map(|part| part.parse().ok()).collect::<Option<Vec<f64>>>()?;
    let limits = [24.0, 59.0, 60.0];
    (parts.len() <= 3 && parts.iter().zip(limits).all(|(part, limit)| *part <= limit)).then_some(())?;
    let mut seconds: f64 = parts.iter().zip([3600.0, 60.0, 1.0]).map(|(part, size)| part * size).sum();
    if is_mixed && (year, month, day) < (1582, 10, 15) {
        // The leap days that the two calendars have differed by.
        let year = year - i16::from(month <= 2);
        seconds += 86_400.0 * f64::from(year.div_euclid(100) - year.div_euclid(400) - 2);
    }
    let midnight = DateTime::new(year, month.try_into().ok()?, day.try_into().ok()?, 0, 0, 0, 0).ok()?;
    let zone = match rest.trim() {
        "" => None,
        "0:00" | "00:00" => Some(TimeZone::fixed(Offset::UTC)),
        name => Some(zone::parse(name).ok()?),
    };
    Some((midnight.checked_add(SignedDuration::try_from_secs_f64(seconds).ok()?).ok()?, zone))
}
