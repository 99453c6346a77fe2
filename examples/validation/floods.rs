//! Three measured floods, run from their case files and compared with the measurements.

use std::{collections::HashMap, error::Error, fs, path::Path};

use shallow_water::io::{Case, Raster, Summary};

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flood {
    Monai,
    Merewether,
    Malpasset,
}

/// Computed and measured levels, in metres, at some times or places.
pub struct Comparison {
    pub name: &'static str,
    /// The greatest mean absolute error that the default scheme may have.
    pub limit: f64,
    /// The time or the x of each point, the computed level, and the measured one.
    pub points: Vec<[f64; 3]>,
}

impl Comparison {
    pub fn error(&self) -> f64 {
        self.points.iter().map(|[_, computed, measured]| (computed - measured).abs()).sum::<f64>()
            / self.points.len() as f64
    }
}

impl Flood {
    pub fn folder(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Runs the flood in `data/cases` as it stands, or a copy that names a `scheme`.
    pub fn run(self, data: &Path, scheme: Option<&str>) -> Outcome<(Summary, Vec<Comparison>)> {
        let (inputs, scratch) = (data.join("cases").join(self.folder()), tempfile::tempdir()?);
        let (mut path, results) = (inputs.join("case.toml"), scratch.path().join("results"));
        if let Some(scheme) = scheme {
            let text = read(&path)?;
            for entry in fs::read_dir(&inputs)? {
                let entry = entry?;
                fs::write(scratch.path().join(entry.file_name()), fs::read(entry.path())?)?;
            }
            path = scratch.path().join("case.toml");
            fs::write(&path, format!("{text}\n[numerics]\nscheme = \"{scheme}\"\n"))?;
        }
        let summary = Case::read(path)?.run(&results).execute()?;
        let marks = |name, limit, file, column| -> Outcome<_> {
            Ok(Comparison { name, limit, points: peaks(&results, &inputs.join(file), column, self.bed(&inputs))? })
        };
        let comparisons = match self {
            Self::Monai => [("gauge 5", "ch5"), ("gauge 7", "ch7"), ("gauge 9", "ch9")]
                .map(|(name, gauge)| Ok(Comparison { name, limit: 3.8e-3, points: record(&results, &inputs, gauge)? }))
                .into(),
            Self::Merewether => vec![marks("peak levels", 0.2, "peak_levels.csv", "observed_level_m")],
            Self::Malpasset => vec![
                marks("police marks", 3.0, "police_survey.csv", "observed_max_level_m"),
                marks("model gauges", 3.2, "scale_model_gauges.csv", "measured_max_level_m"),
            ],
        };
        Ok((summary, comparisons.into_iter().collect::<Outcome<_>>()?))
    }

    fn bed(self, inputs: &Path) -> std::path::PathBuf {
        inputs.join(match self {
            Self::Monai => "bed.tif",
            Self::Merewether => "dem_with_buildings.tif",
            Self::Malpasset => "bed_20m.tif",
        })
    }
}

/// A gauge's levels at the times that were both computed and measured.
fn record(results: &Path, inputs: &Path, gauge: &str) -> Outcome<Vec<[f64; 3]>> {
    let (computed, measured) = (table(&results.join("gauges.csv"))?, table(&inputs.join("gauges_measured.csv"))?);
    let point = |(computed, measured): (&Row, &Row)| {
        let time = number(computed, "time_s")?;
        if time != number(measured, "time_s")? {
            return Err(format!("nothing was measured at {time} s").into());
        }
        Ok([time, number(computed, "level_m")?, number(measured, &format!("{gauge}_m"))?])
    };
    computed.iter().filter(|row| row["gauge"] == gauge).zip(&measured).map(point).collect()
}

/// The highest level over all steps in the cell of each mark; that of its bed if it stayed dry.
fn peaks(results: &Path, marks: &Path, column: &str, bed: impl AsRef<Path>) -> Outcome<Vec<[f64; 3]>> {
    let bed = Raster::read(bed)?;
    let grid = bed.to_grid()?;
    let (bed, depth) =
        (bed.to_field::<f64>(&grid)?, Raster::read(results.join("max_depth.tif"))?.to_field::<f64>(&grid)?);
    let point = |row: &Row| {
        let (x, y) = (number(row, "x_m")?, number(row, "y_m")?);
        Ok([x, bed.value_at(x, y)? + depth.value_at(x, y)?, number(row, column)?])
    };
    table(marks)?.iter().map(point).collect()
}

type Row = HashMap<String, String>;

fn read(path: &Path) -> Outcome<String> {
    Ok(fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?)
}

fn table(path: &Path) -> Outcome<Vec<Row>> {
    Ok(csv::Reader::from_reader(read(path)?.as_bytes()).deserialize().collect::<Result<_, _>>()?)
}

fn number(row: &Row, column: &str) -> Outcome<f64> {
    Ok(row.get(column).ok_or_else(|| format!("there is no column {column}"))?.parse()?)
}
