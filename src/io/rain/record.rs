//! The files of a grid of rain, as far as their headers tell: one grid, and the spells of a run.

use std::path::{Path, PathBuf};

use super::options::Options;
use super::source::{Source, matching};
use super::timeline::{Spell, Timeline};
use crate::io::crs::Crs;
use crate::io::error::{ErrorKind, Result};
use crate::io::georeference::Georeference;
use crate::io::resample::{Locator, out_of_reach};
use crate::io::series::Totals;

#[derive(Clone, Debug)]
pub(in crate::io) struct Record {
    pub(super) options: Options,
    pub(super) sources: Vec<Source>,
    pub(super) spells: Vec<Spell>,
    pub(super) pixels: Georeference,
    pub(super) cells: Georeference,
    /// Whether nothing says what time its depths were gathered in.
    pub(super) assumes_totals: bool,
    pub(in crate::io) doubts: Vec<String>,
}

impl Record {
    /// For a run on some `cells` from zero to `end`.
    pub(super) fn open(pattern: &Path, options: &Options, cells: &Georeference, end: f64) -> Result<Self> {
        let parse = |text: &str| Crs::of_text(text).ok_or_else(|| ErrorKind::value("crs", text, "a coordinate system"));
        let system = options.system.as_deref().map(parse).transpose()?;
        let (mut sources, mut first) = (Vec::new(), None::<Georeference>);
        for path in matching(pattern)? {
            let (source, own) = Source::open(&path, options, system.as_ref(), cells)?;
            own.check_same_grid(first.get_or_insert_with(|| own.clone()))?;
            sources.push(source);
        }
        let pixels = first.ok_or_else(|| ErrorKind::missing("file of rain"))?;
        let timeline = Timeline::new(&sources, options)?;
        let (spells, has_bounds, first) = (timeline.spells(end)?, timeline.has_bounds(), &sources[0]);
        let is_untold = !has_bounds && options.totals.is_none();
        let (locator, doubt) = locator(&pixels, cells)?;
        locator.check_meets()?;
        let lacks_zone = first.is_dated && options.start.as_ref().is_some_and(|start| !start.has_zone());
        let is_overruled = has_bounds && options.totals.is_some_and(|totals| totals != Totals::Running);
        let doubts = [
            (lacks_zone, "the start has no zone, so it is taken to be in UTC, as the dates of NetCDF are"),
            (is_overruled, "`totals` has no effect, since the file gives the bounds of its times"),
            (
                is_untold && !first.is_rate,
                "the times have no bounds, so each depth is taken to have fallen since the frame before; say which with \
                 totals = \"preceding\", \"following\" or \"running\"",
            ),
            (
                is_untold && first.is_rate && first.holds_means(),
                "the rates are means, but their times have no bounds, so each holds until the next; say which with \
                 totals = \"preceding\" or \"following\"",
            ),
        ];
        let doubts =
            doubts.into_iter().filter(|doubt| doubt.0).map(|doubt| doubt.1).chain(doubt).map(String::from).collect();
        let assumes_totals = is_untold && !first.is_rate;
        Ok(Self { options: options.clone(), sources, spells, pixels, cells: cells.clone(), assumes_totals, doubts })
    }

    pub(in crate::io) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sources.iter().map(|source| &source.path)
    }

    pub(super) fn locator(&self) -> Result<Locator> {
        Ok(locator(&self.pixels, &self.cells)?.0)
    }
}

/// With what had to be assumed. The metres by which a known shift of datums may be off are nothing to rain.
fn locator(pixels: &Georeference, cells: &Georeference) -> Result<(Locator, Option<&'static str>)> {
    let (transform, doubt) = match (&cells.crs, &pixels.crs) {
        (None, None) => (None, None),
        (None, Some(_)) => {
            (None, Some("the terrain names no coordinate system, so it is taken to be in that of the rain"))
        }
        (Some(_), None) => {
            (None, Some("it names no coordinate system, so it is taken to be in the terrain's; give its `crs`"))
        }
        (Some(from), Some(to)) => match cells.route(Some(from), Some(to)) {
            Ok((None, Some(_))) => {
                (None, Some("its coordinate system is not understood, and is taken to be the terrain's"))
            }
            Ok((transform, _)) => (transform, None),
            Err(_) => {
                let refusal = |reason: String| out_of_reach(pixels, cells, &reason, "give its `crs`".into());
                let doubt = "no shift is known between its datum and the terrain's, so longitudes and latitudes are taken \
                             to be the same on both, as weather models do";
                (Some(from.unshifted_to(to).map_err(refusal)?), Some(doubt))
            }
        },
    };
    Ok((Locator::new(pixels, cells, transform), doubt))
}
