//! Tables that give a value to each class of land cover or soil.

use std::collections::BTreeMap;
use std::path::Path;

use super::error::{Error, ErrorKind, Result, excerpt, with_file};
use super::gap_marks;
use super::table::{Row, Table};
use super::text::{Text, words};

/// The headings of a column of classes, the surest first. A raster's attribute table calls it `Value`.
const CLASS: [&[&str]; 2] = [&["class", "classes", "code", "gridcode", "lucode", "category"], &["value"]];

/// A value for each class of a raster, such as Manning's n by land cover.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("n.csv");
/// std::fs::write(&path, "class,name,n\n11,water,0.025\n41,forest,0.12\n")?;
/// let table = shallow_water::io::ClassTable::read(&path, None)?;
/// assert_eq!((table.get(41.0), table.get(42.0)), (Some(0.12), None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ClassTable {
    pub(super) values: BTreeMap<i64, f64>,
    /// That of the values.
    pub(super) heading: String,
}

impl ClassTable {
    /// Reads a CSV file. `column` is the heading of the values, and is needed only if several columns
    /// could hold them. A class with the mark of a gap, such as −999, has no value.
    ///
    /// # Errors
    /// If the file is unreadable, the columns cannot be told, or a class is no whole number or has two values.
    pub fn read(path: impl AsRef<Path>, column: Option<&str>) -> Result<Self, Error> {
        Self::read_for(path.as_ref(), column, &[])
    }

    /// The value of a class, as a raster holds it.
    pub fn get(&self, class: f64) -> Option<f64> {
        self.values.get(&whole(class)?).copied()
    }

    /// Without a `column`, it takes the one whose heading has one of the `hints`.
    pub(super) fn read_for(path: &Path, column: Option<&str>, hints: &[&str]) -> Result<Self> {
        with_file(path, || {
            let text = Text::read(path)?;
            let table = Table::parse(&text.content, |row| CLASS.iter().any(|words| row.column(words).is_some()))?;
            let [classes, values] = columns(&table, column, hints)?;
            let heading = table.header.as_ref().map_or("", |header| header.cell(values)).to_owned();
            let mut found = Self { heading, ..Self::default() };
            for (row, [class, value]) in
                table.rows().zip(table.numbers([(classes, "the class"), (values, "the value")])?)
            {
                let class = whole(class)
                    .ok_or_else(|| ErrorKind::value("the class", class, "a whole number").on_line(row.line))?;
                if !gap_marks::is_sure_mark(value)
                    && found.values.insert(class, value).is_some_and(|other| other != value)
                {
                    return Err(ErrorKind::ambiguous(
                        row.cell(classes),
                        "an earlier row gives this class another value",
                    )
                    .on_line(row.line));
                }
            }
            Ok(found)
        })
    }
}

pub(super) fn whole(class: f64) -> Option<i64> {
    (class.fract() == 0.0).then_some(class as i64)
}

/// The columns of the classes and of their values.
fn columns(table: &Table, stated: Option<&str>, hints: &[&str]) -> Result<[usize; 2]> {
    /// Wider than any table of classes.
    const MAX_COLUMNS: usize = 256;
    let no_header = Row::default();
    let header = table.header.as_ref().unwrap_or(&no_header);
    let rows: Vec<Row> = table.rows().take(1000).collect();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).min(MAX_COLUMNS);
    let is_numeric = |&column: &usize| 2 * rows.iter().filter(|row| row.is_number(column)).count() >= rows.len();
    let numeric: Vec<usize> = (table.first_column()..width).filter(is_numeric).collect();
    if table.header.is_some() {
        table.check_width(header.cells.len(), "the header has columns")?;
    }
    let are_alike =
        |a: usize, b: usize| a == b || (numeric.len() > 2 && rows.iter().all(|row| row.cell(a) == row.cell(b)));
    // The one column, or the first of its copies, that passes a test.
    let only = |test: &dyn Fn(usize) -> bool| {
        let mut passed = numeric.iter().copied().filter(|&column| test(column));
        passed.next().filter(|&first| passed.all(|other| are_alike(first, other)))
    };
    let listed = || numeric.iter().map(|&column| excerpt(header.cell(column))).collect::<Vec<_>>().join("`, `");

    let values =
        match stated {
            Some(name) => {
                let exact = only(&|column| header.words(column) == words(name));
                let found = exact.or_else(|| only(&|column| header.words(column).starts_with(&words(name))));
                Some(found.ok_or_else(|| {
                    ErrorKind::missing(format!("single column `{}` among `{}`", excerpt(name), listed()))
                })?)
            }
            None => only(&|column| header.mentions(column, hints) && !header.mentions(column, CLASS[0])),
        };
    let is_whole = |column: usize| rows.iter().all(|row| !row.cell(column).trim_end_matches(".0").contains(['.', ',']));
    let could_be_classes = |column: usize| Some(column) != values && is_whole(column);
    let headed = |words| only(&|column| could_be_classes(column) && header.mentions(column, words));
    let first_of_two = numeric.iter().copied().find(|&column| Some(column) != values).filter(|_| numeric.len() == 2);
    let classes = headed(CLASS[0]).or_else(|| only(&could_be_classes)).or(first_of_two).or_else(|| headed(CLASS[1]));
    let classes =
        classes.ok_or_else(|| ErrorKind::missing("single column of whole numbers for the classes; head it `class`"))?;
    match values.or_else(|| only(&|column| !are_alike(column, classes))) {
        Some(values) => Ok([classes, values]),
        None if numeric.len() < 2 => Err(ErrorKind::missing("column of values").into()),
        None if table.header.is_none() => Err(ErrorKind::missing("header to tell the columns of numbers apart").into()),
        None => Err(ErrorKind::conflict(format!(
            "several of `{}` could hold the values; name one as the `column`",
            listed()
        ))
        .into()),
    }
}
