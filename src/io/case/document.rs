//! TOML values that know their line and key, so that every error can name them.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::Expect;
use crate::io::error::{Error, ErrorKind, Result, excerpt};
use crate::io::text::Text;
use crate::io::units::{Quantity, Unit};
use crate::io::{Date, Warning};

/// Where in the case file something was set.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    line: usize,
    key: String,
}

impl Origin {
    pub(super) fn key(&self) -> &str {
        &self.key
    }

    pub(super) fn blame(&self, cause: impl Into<Error>) -> Error {
        ErrorKind::Setting { key: self.key.clone(), cause: cause.into() }.on_line(self.line)
    }

    pub(super) fn warning(&self, message: impl Into<String>) -> Warning {
        Warning { key: Some(self.key.clone()), line: Some(self.line), message: message.into() }
    }

    /// Lays a failure at this key's door.
    pub(super) fn check<V>(&self, result: Result<V, impl Into<Error>>) -> Result<V> {
        result.map_err(|cause| self.blame(cause))
    }
}

pub(super) struct Document<'a> {
    text: &'a Text,
    folder: &'a Path,
    root: DeTable<'a>,
    line_ends: Vec<usize>,
    files: RefCell<Vec<PathBuf>>,
    warnings: RefCell<Vec<Warning>>,
}

impl<'a> Document<'a> {
    /// Paths in `text` are relative to `folder`.
    pub(super) fn parse(file: &'a Text, folder: &'a Path) -> Result<Self> {
        let text = &file.content;
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset).collect();
        let mut document = Self {
            text: file,
            folder,
            root: DeTable::new(),
            line_ends,
            files: RefCell::default(),
            warnings: RefCell::default(),
        };
        let root = DeTable::parse(text).map_err(|error| {
            let line = document.line(error.span().map_or(0, |span| span.start));
            let written = text.lines().nth(line - 1).unwrap_or_default().trim();
            let advice = if written.contains('\\') {
                "; write a path with / or in 'single quotes'"
            } else if written.contains(['\u{a0}', '“', '”', '‘', '’', '−']) {
                "; use plain spaces, quotes and minus signs, not those of a word processor"
            } else {
                ""
            };
            ErrorKind::Syntax { detail: format!("{}, in `{}`{advice}", error.message(), excerpt(written)) }
                .on_line(line)
        })?;
        document.root = root.into_inner();
        Ok(document)
    }

    /// Comes before all else, since another version has other keys.
    pub(super) fn check_version(&self, known: f64) -> Result<()> {
        match (Table { document: self, origin: None, entries: &self.root }).get("version") {
            Some(value) if value.finite()? != known => {
                Err(value.must_be(&format!("{known}, which this release reads")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn root(&self, keys: &[&str]) -> Result<Table<'_>> {
        Table { document: self, origin: None, entries: &self.root }.allowing(keys)
    }

    /// Every file that a key has named.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        self.files.borrow().clone()
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        self.warnings.borrow().clone()
    }

    fn line(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|&end| end < offset) + 1
    }
}

pub(super) struct Table<'a> {
    document: &'a Document<'a>,
    /// The root has none.
    origin: Option<Origin>,
    entries: &'a DeTable<'a>,
}

impl<'a> Table<'a> {
    fn allowing(self, keys: &[&str]) -> Result<Self> {
        let unknown = self.entries.keys().filter(|key| !keys.contains(&key.get_ref().as_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else { return Ok(self) };
        let written = excerpt(key.get_ref());
        let likeness = |known: &str| {
            let written = written.to_lowercase();
            strsim::jaro_winkler(&written, known) + strsim::normalized_damerau_levenshtein(&written, known)
        };
        let nearest = keys.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(&"");
        let hint = match is_slip_for(&written.to_lowercase(), nearest) {
            true => format!("the nearest known one is `{}`", self.path_of(nearest)),
            false => format!("the keys here are `{}`", keys.join("`, `")),
        };
        let kind = ErrorKind::UnknownKey { key: self.path_of(&written), nearest: self.path_of(nearest), hint };
        Err(kind.on_line(self.document.line(key.span().start)))
    }

    fn path_of(&self, key: &str) -> String {
        self.origin.as_ref().map_or_else(|| key.to_owned(), |table| format!("{}.{key}", table.key))
    }

    pub(super) fn get(&self, key: &str) -> Option<Value<'a>> {
        self.entries.get(key).map(|value| Value::new(self.document, self.path_of(key), value))
    }

    pub(super) fn require(&self, key: &str) -> Result<Value<'a>> {
        self.get(key).ok_or_else(|| self.lacks(&[key]))
    }

    /// Reads a key that may be absent.
    pub(super) fn optional<V>(&self, key: &str, read: impl FnOnce(&Value<'a>) -> Result<V>) -> Result<Option<V>> {
        self.get(key).as_ref().map(read).transpose()
    }

    /// Reads each table of a list such as `[[boundary]]`.
    pub(super) fn each<V>(&self, key: &str, mut read: impl FnMut(usize, &Value<'a>) -> Result<V>) -> Result<Vec<V>> {
        let list = self.optional(key, |value| value.list(&format!("a list of tables, each headed [[{key}]]")))?;
        list.iter().flatten().enumerate().map(|(index, value)| read(index, value)).collect()
    }

    /// The one of `keys` that is present, by its index.
    pub(super) fn one_of(&self, keys: &[&str]) -> Result<Option<(usize, Value<'a>)>> {
        let mut present = keys.iter().enumerate().filter_map(|(index, key)| Some((index, self.get(key)?)));
        match (present.next(), present.next()) {
            (Some((_, first)), Some((_, second))) => {
                Err(second.conflict(format!("it contradicts {}; keep one of them", first.origin.key)))
            }
            (first, _) => Ok(first),
        }
    }

    pub(super) fn require_one_of(&self, keys: &[&str]) -> Result<(usize, Value<'a>)> {
        self.one_of(keys)?.ok_or_else(|| self.lacks(keys))
    }

    /// Refuses keys that would be ignored, saying `when`.
    pub(super) fn refuse(&self, keys: &[&str], when: &str) -> Result<()> {
        let present = keys.iter().find_map(|key| self.get(key));
        present.map_or(Ok(()), |value| Err(value.conflict(format!("it has no effect {when}"))))
    }

    fn lacks(&self, keys: &[&str]) -> Error {
        let keys: Vec<_> = keys.iter().map(|key| format!("`{}`", self.path_of(key))).collect();
        match &self.origin {
            Some(origin) => ErrorKind::missing(format!("key {}", keys.join(" or "))).on_line(origin.line),
            None => ErrorKind::missing(format!("table {}", keys.join(" or "))).into(),
        }
    }
}

/// Whether one key is another mistyped, shortened or lengthened, and not a different word.
fn is_slip_for(written: &str, known: &str) -> bool {
    let (shorter, longer) = if written.len() < known.len() { (written, known) } else { (known, written) };
    3 * strsim::damerau_levenshtein(written, known) <= longer.len() || (shorter.len() >= 3 && longer.contains(shorter))
}

#[derive(Clone)]
pub(super) struct Value<'a> {
    document: &'a Document<'a>,
    pub(super) origin: Origin,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    fn new(document: &'a Document<'a>, key: String, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { document, origin: Origin { line: document.line(value.span().start), key }, value }
    }

    pub(super) fn must_be(&self, expected: &str) -> Error {
        let written = self.document.text.content.get(self.value.span()).unwrap_or_default();
        ErrorKind::value(&self.origin.key, written.replace('\n', " "), expected).on_line(self.origin.line)
    }

    pub(super) fn conflict(&self, reason: impl Into<String>) -> Error {
        self.origin.blame(ErrorKind::conflict(reason))
    }

    pub(super) fn warn(&self, message: impl Into<String>) {
        self.document.warnings.borrow_mut().push(self.origin.warning(message));
    }

    pub(super) fn kind(&self) -> &DeValue<'a> {
        self.value.get_ref()
    }

    /// A table with none but these keys.
    pub(super) fn table(&self, keys: &[&str]) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        Table { document: self.document, origin: Some(self.origin.clone()), entries }.allowing(keys)
    }

    /// The keys and values of a table that may have any keys.
    pub(super) fn entries(&self, expected: &str) -> Result<Vec<(String, Self)>> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.must_be(expected))?;
        let value = |key: &str, value| Self::new(self.document, format!("{}.{}", self.origin.key, excerpt(key)), value);
        Ok(entries.iter().map(|(key, item)| (key.get_ref().to_string(), value(key.get_ref(), item))).collect())
    }

    pub(super) fn list(&self, expected: &str) -> Result<Vec<Self>> {
        let items = self.value.get_ref().as_array().ok_or_else(|| self.must_be(expected))?;
        Ok(items.iter().map(|item| Self::new(self.document, self.origin.key.clone(), item)).collect())
    }

    pub(super) fn number(&self, expect: Expect) -> Result<f64> {
        let number = match self.kind() {
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix()).ok().map(|n| n as f64),
            DeValue::Float(number) => number.as_str().parse().ok(),
            DeValue::String(_) => return Err(self.must_be("a number, without quotes")),
            _ => None,
        };
        self.in_range(number, expect)
    }

    fn in_range(&self, number: Option<f64>, expect: Expect) -> Result<f64> {
        number.and_then(|number| expect.check("", number).ok()).ok_or_else(|| {
            self.must_be(match expect {
                Expect::Finite => "a finite number",
                Expect::NonNegative => "a finite number that is not negative",
                Expect::Positive => "a finite, positive number",
                Expect::Fraction => "a number from 0 to 1",
            })
        })
    }

    /// A number with a unit, such as `"12 ft"`, in the quantity's usual unit; unless this is something else.
    pub(super) fn measured(&self, quantity: Quantity, expect: Expect) -> Result<Option<f64>> {
        let text = self.text().filter(|text| !self.document.folder.join(text).exists()).unwrap_or_default().trim();
        let (number, unit) =
            text.split_at(text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(0));
        // A stop or an underscore shows the name of a file.
        let Some(number) = number.parse::<f64>().ok().filter(|_| !unit.contains(['.', '_'])) else { return Ok(None) };
        let unit =
            quantity.parse_unit(unit).ok_or_else(|| self.must_be(&format!("a number and {}", quantity.expected())))?;
        self.in_range(Some(number * unit.in_units_of(&quantity.usual_unit())), expect).map(Some)
    }

    pub(super) fn unit(&self, quantity: Quantity) -> Result<Unit> {
        self.text().and_then(|text| quantity.parse_unit(text)).ok_or_else(|| self.must_be(quantity.expected()))
    }

    pub(super) fn finite(&self) -> Result<f64> {
        self.number(Expect::Finite)
    }

    pub(super) fn positive(&self) -> Result<f64> {
        self.number(Expect::Positive)
    }

    /// One of TOML's own, or one in quotes, which may name its zone.
    pub(super) fn date(&self) -> Result<Date> {
        let text = self.kind().as_datetime().map(ToString::to_string).or(self.text().map(String::from));
        self.origin.check(text.ok_or_else(|| self.must_be("a date, such as 2016-07-06T04:00:00Z"))?.parse::<Date>())
    }

    /// Seconds from the `start`, which may be given as a date.
    pub(super) fn time(&self, start: Option<&Date>) -> Result<f64> {
        if !self.kind().is_datetime() && !self.text().is_some_and(crate::io::date::is_date) {
            return self.finite();
        }
        let start = start.ok_or_else(|| self.conflict("a date needs time.start, the date of time zero"))?;
        self.origin.check(start.seconds_until(&self.date()?))
    }

    pub(super) fn pair(&self) -> Result<[f64; 2]> {
        const EXPECTED: &str = "two numbers in brackets";
        match &self.list(EXPECTED)?[..] {
            [first, second] => Ok([first.finite()?, second.finite()?]),
            _ => Err(self.must_be(EXPECTED)),
        }
    }

    pub(super) fn pairs(&self) -> Result<Vec<[f64; 2]>> {
        self.list("a list of pairs, such as [[0, 1], [2, 3]]")?.iter().map(Self::pair).collect()
    }

    pub(super) fn boolean(&self) -> Result<bool> {
        self.kind().as_bool().ok_or_else(|| self.must_be("true or false"))
    }

    fn text(&self) -> Option<&str> {
        self.kind().as_str().filter(|text| !text.trim().is_empty() && !text.contains(char::is_control))
    }

    pub(super) fn name(&self) -> Result<String> {
        let name = self.text().ok_or_else(|| self.must_be("one line of text in quotes"))?;
        self.origin.check(self.document.text.check_legible(name))?;
        Ok(name.to_owned())
    }

    pub(super) fn path(&self) -> Result<PathBuf> {
        let text = self.text().ok_or_else(|| self.must_be("a path in quotes, with / between its folders"))?;
        // A case written on Windows runs elsewhere too.
        let path = self.document.folder.join(if cfg!(windows) { text.to_owned() } else { text.replace('\\', "/") });
        if text.trim().replace(',', ".").parse::<f64>().is_ok() && !path.exists() {
            return Err(self.must_be("the path of a file; a number has a decimal point and no quotes"));
        }
        self.names_file(&path);
        Ok(path)
    }

    /// Counts a file among the inputs, which no result may replace.
    pub(super) fn names_file(&self, path: &Path) {
        self.document.files.borrow_mut().push(path.to_owned());
    }

    /// The meaning of one of some words, in any letter case.
    pub(super) fn choice<V: Copy>(&self, choices: &[(&str, V)]) -> Result<V> {
        let chosen =
            self.text().and_then(|text| choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text.trim())));
        chosen.map(|(_, meaning)| *meaning).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|(word, _)| format!("\"{word}\"")).collect();
            self.must_be(&format!("one of {}", words.join(", ")))
        })
    }

    /// One [`choice`](Self::choice), or a list of them; each once.
    pub(super) fn choices<V: Copy + PartialEq>(&self, choices: &[(&str, V)]) -> Result<Vec<V>> {
        let items = self.list("").unwrap_or_else(|_| vec![self.clone()]);
        let chosen = items.iter().map(|item| item.choice(choices)).collect::<Result<Vec<_>>>()?;
        Ok(choices.iter().map(|(_, meaning)| *meaning).filter(|meaning| chosen.contains(meaning)).collect())
    }
}
