//! Which frame of which file holds for each stretch of the run.

use super::clock::Moment;
use super::options::Options;
use super::source::Source;
use crate::io::error::{Error, ErrorKind, Result};
use crate::io::series::{Gaps, Totals};

/// An interval this much longer than the usual one has lost a frame.
const LOST_FRAME: f64 = 1.5;
/// The share of an interval by which its bounds may miss the next one's, as in 00:00 to 00:29:59.
const SLACK: f64 = 0.02;

/// A frame as it is stored, and the factor that makes a rate in m/s of its values in SI units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) source: usize,
    pub(super) frame: usize,
    pub(super) factor: f64,
}

/// A stretch of time with one pattern of rain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spell {
    pub(super) from: f64,
    pub(super) to: f64,
    /// Nothing, if it is dry.
    pub(super) rain: Option<Term>,
    /// What a running total had reached before.
    pub(super) less: Option<Term>,
}

impl Spell {
    fn dry(from: f64, to: f64) -> Self {
        Self { from, to, rain: None, less: None }
    }
}

#[derive(Clone, Copy)]
struct Stored {
    source: usize,
    frame: usize,
    moment: Moment,
}

pub(super) struct Timeline<'a> {
    sources: &'a [Source],
    options: &'a Options,
    /// In the order of time.
    stored: Vec<Stored>,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(sources: &'a [Source], options: &'a Options) -> Result<Self> {
        let frames = |(source, file): (usize, &'a Source)| {
            file.moments.iter().enumerate().map(move |(frame, &moment)| Stored { source, frame, moment })
        };
        let mut stored: Vec<_> = sources.iter().enumerate().flat_map(frames).collect();
        let time = |own: &Stored| own.moment.bounds.map_or(own.moment.time, |[_, to]| to);
        stored.sort_by(|a, b| time(a).total_cmp(&time(b)));
        let timeline = Self { sources, options, stored };
        let kind = |own: &Stored| (own.moment.bounds.is_some(), sources[own.source].is_rate);
        for (first, second) in timeline.pairs() {
            let other = sources[first.source].path.display();
            if time(first) == time(second) {
                let reason = format!("it has a frame for {}, and {other} has another", options.spoken(time(first)));
                return Err(timeline.conflict(second.source, reason));
            } else if kind(first) != kind(second) {
                let reason = format!("it differs from {other} in having rates or totals, or bounds of its times");
                return Err(timeline.conflict(second.source, reason));
            }
        }
        Ok(timeline)
    }

    pub(super) fn has_bounds(&self) -> bool {
        self.stored.iter().any(|own| own.moment.bounds.is_some())
    }

    /// Those that follow on from each other over a run from zero to `end`.
    pub(super) fn spells(&self, end: f64) -> Result<Vec<Spell>> {
        let all = match self.options.totals {
            Some(Totals::Running) if self.sources[0].is_rate => {
                return Err(self.conflict(0, format!("a running total cannot be in {}", self.sources[0].unit.name)));
            }
            Some(Totals::Running) if !self.has_shared_starts() => self.differenced(),
            _ if self.has_bounds() => self.bounded()?,
            _ => self.spaced(),
        };
        let (Some(first), Some(last)) = (all.first(), all.last()) else {
            let reason =
                "with fewer than two frames, and no bounds of their times, it is not known how long a frame lasts";
            return Err(self.conflict(0, reason.into()));
        };
        let is_in_run = |spell: &Spell| spell.to > 0.0 && (spell.from < end || spell.from <= 0.0);
        let misses = !is_in_run(&Spell::dry(first.from, last.to));
        let is_short = first.from > 0.0 || last.to < end;
        if misses || (is_short && !self.options.is_dry_beyond) {
            let [from, to, start, end] = [first.from, last.to, 0.0, end].map(|time| self.options.spoken(time));
            let remedy = if misses { "" } else { ", or take the rest to be dry with beyond = \"zero\"" };
            let reason = format!(
                "the rain covers {from} to {to}, but the run needs {start} to {end}; change time.start or time.end{remedy}"
            );
            return Err(self.conflict(0, reason));
        }
        let mut spells = vec![Spell::dry(0.0, first.from)];
        for (k, spell) in all.iter().enumerate() {
            spells.push(*spell);
            let gap = Spell::dry(spell.to, all.get(k + 1).map_or(end, |next| next.from));
            let is_within = k + 1 < all.len() && gap.to > gap.from && is_in_run(&gap);
            spells.push(if is_within { self.fill(gap, spell)? } else { gap });
        }
        spells.retain(|spell| spell.to > spell.from && is_in_run(spell));
        Ok(spells)
    }

    fn fill(&self, gap: Spell, before: &Spell) -> Result<Spell> {
        match self.options.gaps {
            Gaps::Zero => Ok(gap),
            Gaps::Bridge => Ok(Spell { from: gap.from, to: gap.to, ..*before }),
            Gaps::Refuse => {
                let [from, to] = [gap.from, gap.to].map(|time| self.options.spoken(time));
                let reason = format!(
                    "no frame follows for {from} to {to}; take that time to be dry with gaps = \"zero\", or hold the \
                     rate before it with gaps = \"bridge\""
                );
                Err(self.conflict(before.rain.map_or(0, |term| term.source), reason))
            }
        }
    }

    /// Totals since one moment, as forecasts have them.
    fn has_shared_starts(&self) -> bool {
        let start = |own: &Stored| own.moment.bounds.map(|[from, _]| from);
        self.pairs().any(|(first, second)| start(first).is_some() && start(first) == start(second))
    }

    /// A frame whose bounds start where those of the one before did includes it.
    fn bounded(&self) -> Result<Vec<Spell>> {
        let (mut spells, mut before) = (Vec::<Spell>::new(), None::<(&Stored, [f64; 2])>);
        for (own, [start, to]) in self.stored.iter().filter_map(|own| Some((own, own.moment.bounds?))) {
            let included = before.filter(|(_, [from, _])| *from == start);
            let from = match before {
                Some((_, [_, end])) if included.is_some() || (end - start).abs() <= SLACK * (to - start) => end,
                _ => start,
            };
            // A forecast starts with a total of no time at all.
            let is_empty = from == to && self.stored.len() > 1 && self.has_shared_starts();
            if (from >= to && !is_empty) || spells.last().is_some_and(|last| from < last.to) {
                let [from, to] = [start, to].map(|time| self.options.spoken(time));
                return Err(
                    self.conflict(own.source, format!("its frame from {from} to {to} is empty, or overlaps another"))
                );
            }
            let term = |(own, [start, end]): (&Stored, [f64; 2])| {
                own.term(if self.sources[own.source].is_rate { end - start } else { 1.0 } / (to - from))
            };
            let span = if included.is_some() { [start, to] } else { [from, to] };
            spells.extend((!is_empty).then(|| Spell {
                from,
                to,
                rain: Some(term((own, span))),
                less: included.map(term),
            }));
            before = Some((own, span));
        }
        Ok(spells)
    }

    fn differenced(&self) -> Vec<Spell> {
        let spell = |(first, second): (&Stored, &Stored)| {
            let [from, to] = [first, second].map(|own| own.moment.bounds.map_or(own.moment.time, |[_, to]| to));
            Spell { from, to, rain: Some(second.term(1.0 / (to - from))), less: Some(first.term(1.0 / (to - from))) }
        };
        self.pairs().map(spell).collect()
    }

    /// Each frame lasts from the one before or until the next, unless frames are lost between them.
    fn spaced(&self) -> Vec<Spell> {
        let mut steps: Vec<_> = self.pairs().map(|(first, second)| second.moment.time - first.moment.time).collect();
        steps.sort_by(f64::total_cmp);
        let Some(&usual) = steps.get(steps.len().saturating_sub(1) / 2) else { return Vec::new() };
        let is_rate = self.sources[0].is_rate;
        let precedes = self.options.totals.map_or(!is_rate, |totals| totals == Totals::Preceding);
        let spell = |(k, own): (usize, &Stored)| {
            let (time, neighbour) =
                (own.moment.time, self.stored.get(if precedes { k.wrapping_sub(1) } else { k + 1 }));
            let other =
                neighbour.map(|other| other.moment.time).filter(|other| (other - time).abs() <= LOST_FRAME * usual);
            let [from, to] =
                if precedes { [other.unwrap_or(time - usual), time] } else { [time, other.unwrap_or(time + usual)] };
            Spell { from, to, rain: Some(own.term(if is_rate { 1.0 } else { 1.0 / (to - from) })), less: None }
        };
        self.stored.iter().enumerate().map(spell).collect()
    }

    fn pairs(&self) -> impl Iterator<Item = (&Stored, &Stored)> {
        self.stored.iter().zip(self.stored.iter().skip(1))
    }

    fn conflict(&self, source: usize, reason: String) -> Error {
        Error::from(ErrorKind::conflict(reason)).in_file(&self.sources[source].path)
    }
}

impl Stored {
    fn term(&self, factor: f64) -> Term {
        Term { source: self.source, frame: self.frame, factor }
    }
}
