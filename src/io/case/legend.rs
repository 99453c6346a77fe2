//! What a case makes of the classes of a map.

use super::document::{Table, Value};
use crate::error::Expect;
use crate::io::ClassTable;
use crate::io::classes::whole;
use crate::io::error::{Error, ErrorKind, Result};
use crate::io::text::words;
use crate::io::units::{Found, Quantity, Unit};

#[derive(Clone, Debug)]
pub(super) struct Legend {
    table: ClassTable,
    /// The table, in a message.
    name: String,
    default: Option<f64>,
    /// Whether a `default` could have been given.
    takes_default: bool,
}

impl Legend {
    /// The keys beside `classes`.
    pub(super) const KEYS: [&str; 3] = ["table", "column", "default"];

    /// The `keys` are those of the `map`.
    pub(super) fn read(map: &Value, keys: &Table, expect: Expect) -> Result<Self> {
        let (value, default) = (keys.require("table")?, keys.optional("default", |value| value.number(expect))?);
        if value.kind().as_table().is_some() {
            keys.refuse(&["column"], "without a file")?;
            let entry = |(class, value): (String, Value)| {
                let class = class.trim().parse().map_err(|_| value.conflict("a class must be a whole number"))?;
                Ok((class, value.number(expect)?))
            };
            let values = value.entries("")?.into_iter().map(entry).collect::<Result<_>>()?;
            return Ok(Self {
                table: ClassTable { values, heading: String::new() },
                name: "the table".into(),
                default,
                takes_default: true,
            });
        }
        let (path, column) = (value.path()?, keys.optional("column", Value::name)?);
        let table = value.origin.check(ClassTable::read_for(&path, column.as_deref(), hints(map.origin.key())))?;
        for (class, number) in &table.values {
            let checked = expect.check("the value", *number).map_err(|error| error.named(&format!("class {class}")));
            value.origin.check(checked.map_err(|error| Error::from(error).in_file(&path)))?;
        }
        // A table that was made for one key must not pass for that of another.
        let is_for = |key: &str| words(&table.heading).iter().any(|word| hints(key).contains(&word.as_str()));
        if column.is_none() && !is_for(map.origin.key()) && HINTS.iter().any(|(key, _)| is_for(key)) {
            value.warn(format!(
                "its values are headed `{}`; if they are meant, name that as the `column`",
                table.heading
            ));
        }
        Ok(Self { table, name: path.display().to_string(), default, takes_default: true })
    }

    /// Gives each of the `zones` that a `key` lists its place among them.
    pub(super) fn of_zones(zones: &[i64], key: &str) -> Self {
        let values = zones.iter().enumerate().map(|(place, &zone)| (zone, place as f64)).collect();
        Self {
            table: ClassTable { values, heading: String::new() },
            name: key.into(),
            default: None,
            takes_default: false,
        }
    }

    /// The unit that the heading of the values names.
    pub(super) fn unit(&self, map: &Value, quantity: Quantity) -> Result<Option<Unit>> {
        let (heading, advice) = (&self.table.heading, "give the values' `unit`");
        match quantity.find_unit(heading) {
            Found::Unit(unit) => return Ok(Some(unit)),
            Found::Nothing => {}
            Found::Doubt => map.warn(format!(
                "`{heading}` names no known unit, so it is read in {}; {advice}",
                quantity.usual_unit().name
            )),
            _ => {
                return Err(map.conflict(format!(
                    "`{heading}` in {} is not in {}; {advice}",
                    self.name,
                    quantity.expected()
                )));
            }
        }
        Ok(None)
    }

    /// For a class, or for NaN where the map has none. `cell` names the place.
    pub(super) fn value(&self, class: f64, cell: impl FnOnce() -> String) -> Result<f64, ErrorKind> {
        match (self.table.get(class).or(self.default), whole(class)) {
            (value, _) if class.is_nan() => Ok(value.unwrap_or(f64::NAN)),
            (_, None) => Err(ErrorKind::value(format!("the class of {}", cell()), class, "a whole number")),
            (Some(value), _) => Ok(value),
            (None, _) => Err(ErrorKind::missing(format!(
                "value in {} for class {class} of {}; add one{}",
                self.name,
                cell(),
                if self.takes_default { ", or a `default`" } else { "" }
            ))),
        }
    }
}

/// The words that head the values for a key.
const HINTS: [(&str, &[&str]); 6] = [
    ("manning", &["manning", "mannings", "manningsn", "n"]),
    ("chezy", &["chezy", "chézy"]),
    ("darcy_weisbach", &["darcy"]),
    ("mm_per_hour", &["infiltration", "conductivity", "ks", "ksat"]),
    ("suction", &["suction", "psi"]),
    ("deficit", &["deficit"]),
];

fn hints(key: &str) -> &'static [&'static str] {
    HINTS.iter().find(|(own, _)| key.ends_with(own)).map_or(&[], |(_, words)| words)
}
