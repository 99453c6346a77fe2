//! NetCDF-3 and -4 files: their variables, and the numbers that packed values stand for.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use netcdf_reader::{
    FileStorage, NcAttrValue, NcAttribute, NcFile, NcGroup, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable,
};

use crate::io::error::{ErrorKind, Result};

/// The most values that are read at once: 2 GB of them. A damaged header may promise any number.
const MOST_VALUES: usize = 1 << 28;

pub(super) struct Dataset {
    file: NcFile,
    pub(super) attributes: Attributes,
    /// Those of every group.
    pub(super) variables: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub(super) struct Variable {
    /// With its groups, as in `Grid/precipitation`.
    pub(super) path: String,
    /// Their names and lengths.
    pub(super) dimensions: Vec<(String, usize)>,
    pub(super) attributes: Attributes,
    kind: NcType,
}

#[derive(Clone, Debug)]
pub(super) struct Attributes(Vec<NcAttribute>);

impl Dataset {
    pub(super) fn open(path: &Path) -> Result<Self> {
        std::fs::File::open(path)?;
        // Not mapped into memory, where a file that shrinks would kill the process.
        let file = decoded(|| NcFile::from_storage(Arc::new(FileStorage::open(path)?)))?;
        let (root, mut variables) = (decoded(|| file.root_group())?, Vec::new());
        list(root, "", &mut variables);
        Ok(Self { attributes: Attributes(root.attributes.clone()), variables, file })
    }

    /// The variable that another refers to by `name`: in its own group, or else in the nearest above.
    pub(super) fn beside(&self, other: &Variable, name: &str) -> Option<&Variable> {
        let groups = other.path.rmatch_indices('/').map(|(at, _)| &other.path[..=at]).chain([""]);
        let mut paths = groups.map(|group| format!("{group}{}", name.trim_start_matches('/')));
        paths.find_map(|path| self.variables.iter().find(|variable| variable.path == path))
    }

    pub(super) fn read_all(&self, variable: &Variable) -> Result<Vec<f64>> {
        self.read(variable, &variable.dimensions.iter().map(|(_, length)| 0..*length).collect::<Vec<_>>())
    }

    /// The unpacked values in a range of each dimension, the last running fastest. NaN marks no data.
    pub(super) fn read(&self, variable: &Variable, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        let count = ranges.iter().fold(1, |count: usize, range| count.saturating_mul(range.len()));
        if count > MOST_VALUES {
            let what = format!("a block of {count} values of `{}`", variable.path);
            return Err(ErrorKind::TooLarge { what, limit: format!("{MOST_VALUES} values") }.into());
        } else if count == 0 {
            return Ok(Vec::new());
        }
        let slice =
            |range: &Range<usize>| NcSliceInfoElem::Slice { start: range.start as u64, end: range.end as u64, step: 1 };
        let selection = NcSliceInfo { selections: ranges.iter().map(slice).collect() };
        let stored = decoded(|| match ranges {
            [] => self.file.read_variable_as_f64(&variable.path),
            _ => self.file.read_variable_slice_as_f64(&variable.path, &selection),
        })?;
        ErrorKind::check_count("values", count, stored.len())?;
        Ok(stored.iter().copied().map(variable.unpacker()?).collect())
    }
}

/// The decoder is young, so a panic of its own on a damaged file is an error too.
fn decoded<V>(work: impl FnOnce() -> netcdf_reader::Result<V>) -> Result<V> {
    let outcome = catch_unwind(AssertUnwindSafe(work)).map_err(|_| "the decoder gave up".to_owned());
    let outcome = outcome.and_then(|result| result.map_err(|error| error.to_string()));
    outcome.map_err(|detail| ErrorKind::NetCdf { detail }.into())
}

fn list(group: &NcGroup, prefix: &str, variables: &mut Vec<Variable>) {
    variables.extend(group.variables.iter().map(|NcVariable { name, dimensions, dtype, attributes, .. }| Variable {
        path: format!("{prefix}{name}"),
        dimensions:
            dimensions.iter().map(|own| (own.name.clone(), own.size.try_into().unwrap_or(usize::MAX))).collect(),
        attributes: Attributes(attributes.clone()),
        kind: dtype.clone(),
    }));
    group.groups.iter().for_each(|inner| list(inner, &format!("{prefix}{}/", inner.name), variables));
}

impl Variable {
    pub(super) fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub(super) fn text(&self, attribute: &str) -> Option<&str> {
        self.attributes.text(attribute)
    }

    pub(super) fn is_single_precision(&self) -> bool {
        self.kind == NcType::Float
    }

    /// The step between the values that packed integers can hold.
    pub(super) fn quantum(&self) -> f64 {
        let is_float = matches!(self.kind, NcType::Float | NcType::Double);
        self.attributes.number("scale_factor").filter(|_| !is_float).map_or(0.0, f64::abs)
    }

    /// As section 8.1 of the CF conventions and the NetCDF guide's attribute conventions have it.
    fn unpacker(&self) -> Result<impl Fn(f64) -> f64> {
        // The values that a signed type wraps at, and what the library leaves where nothing was written.
        let (span, unwritten) = match self.kind {
            NcType::Byte => (256.0, f64::NAN),
            NcType::Short => (65_536.0, -32_767.0),
            NcType::Int => (4_294_967_296.0, -2_147_483_647.0),
            NcType::UShort => (0.0, 65_535.0),
            NcType::UInt => (0.0, 4_294_967_295.0),
            NcType::Int64 => (0.0, i64::MIN as f64),
            NcType::UInt64 => (0.0, u64::MAX as f64),
            NcType::Float | NcType::Double => (0.0, 9.969_209_968_386_869e36),
            _ => (0.0, f64::NAN),
        };
        let is_unsigned = self.text("_Unsigned").is_some_and(|text| text.eq_ignore_ascii_case("true"));
        let (is_single, is_float) = (self.is_single_precision(), matches!(self.kind, NcType::Float | NcType::Double));
        let stored = move |value: f64| match value {
            _ if is_unsigned && value < 0.0 => value + span,
            _ if is_single => f64::from(value as f32),
            _ => value,
        };
        let numbers = |name: &str| self.attributes.checked_numbers(name, &self.path);
        let first = |name: &str| Ok::<_, ErrorKind>(numbers(name)?.first().copied());
        let (scale, offset) = (first("scale_factor")?.unwrap_or(1.0), first("add_offset")?.unwrap_or(0.0));
        let fill = first("_FillValue")?.unwrap_or(if is_unsigned { f64::NAN } else { unwritten });
        let marks: Vec<f64> = numbers("missing_value")?.into_iter().chain([fill]).map(stored).collect();
        // A limit in floats on packed integers is one of the unpacked values.
        let limit = |name: &str, end: usize| {
            let (name, place) =
                if self.attributes.get("valid_range").is_some() { ("valid_range", end) } else { (name, 0) };
            let is_unpacked = !is_float
                && matches!(self.attributes.get(name), Some(NcAttrValue::Floats(_) | NcAttrValue::Doubles(_)));
            let packed = |limit: f64| if is_unpacked { ((limit - offset) / scale).round() } else { stored(limit) };
            Ok::<_, ErrorKind>(numbers(name)?.get(place).copied().map_or(f64::NAN, packed))
        };
        let (least, greatest) = (limit("valid_min", 0)?, limit("valid_max", 1)?);
        Ok(move |value| match stored(value) {
            value if marks.contains(&value) || value < least || value > greatest => f64::NAN,
            value => value * scale + offset,
        })
    }
}

impl Attributes {
    fn get(&self, name: &str) -> Option<&NcAttrValue> {
        self.0.iter().find(|attribute| attribute.name == name).map(|attribute| &attribute.value)
    }

    /// Nothing, if it is blank.
    pub(super) fn text(&self, name: &str) -> Option<&str> {
        let text = match self.get(name)? {
            NcAttrValue::Chars(text) => text,
            NcAttrValue::Strings(texts) => texts.first()?,
            _ => return None,
        };
        Some(text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0')).filter(|text| !text.is_empty())
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.checked_numbers(name, "").ok()?.first().copied()
    }

    /// None if it is absent. Some writers put numbers in text, which must not be passed over.
    pub(super) fn checked_numbers(&self, name: &str, owner: &str) -> Result<Vec<f64>, ErrorKind> {
        let Some(text) = self.text(name) else {
            return Ok(self.get(name).and_then(NcAttrValue::as_f64_vec).unwrap_or_default());
        };
        let numbers: Result<_, _> = text.split_whitespace().map(|word| word.trim_end_matches(',').parse()).collect();
        numbers.map_err(|_| ErrorKind::value(format!("{owner}:{name}"), text, "a number"))
    }
}
