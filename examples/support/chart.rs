//! Line charts as SVG.

use std::path::Path;

use plotters::{
    coord::ranged1d::{AsRangedCoord, ValueFormatter},
    prelude::*,
};

use super::{Outcome, span, write};

enum Stroke {
    Solid,
    Dashed,
    Dots,
}

struct Curve {
    label: String,
    points: Vec<(f64, f64)>,
    stroke: Stroke,
}

/// Curves on common axes, as in `Chart::new("Tide", "t (s)", "level (m)").line("gauge", points).save(path)`.
pub struct Chart {
    title: String,
    axes: [String; 2],
    logarithmic: [bool; 2],
    legend: SeriesLabelPosition,
    curves: Vec<Curve>,
}

impl Chart {
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            axes: [x_label.into(), y_label.into()],
            logarithmic: [false; 2],
            legend: SeriesLabelPosition::UpperRight,
            curves: vec![],
        }
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.logarithmic[0] = true;
        self
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.logarithmic[1] = true;
        self
    }

    /// Puts the legend in the upper left corner, clear of curves that rise.
    pub fn legend_left(mut self) -> Self {
        self.legend = SeriesLabelPosition::UpperLeft;
        self
    }

    /// Adds a solid line.
    pub fn line(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label, points, Stroke::Solid)
    }

    /// Adds a dashed line, as for an exact solution.
    pub fn dashed(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label, points, Stroke::Dashed)
    }

    /// Adds separate dots, as for measurements.
    pub fn dots(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label, points, Stroke::Dots)
    }

    /// Writes the chart. Points that its axes cannot show, such as NaN, are left out.
    pub fn save(mut self, path: impl AsRef<Path>) -> Outcome {
        let shows = |axis: usize, value: f64| value.is_finite() && (value > 0.0 || !self.logarithmic[axis]);
        self.curves.iter_mut().for_each(|curve| curve.points.retain(|&(x, y)| shows(0, x) && shows(1, y)));
        let [x, y] = [0, 1].map(|axis| {
            let points = self.curves.iter().flat_map(|curve| &curve.points);
            let [low, high] = span(points.map(|&(x, y)| [x, y][axis]));
            let margin = 0.03 * (high - low);
            if self.logarithmic[axis] { low / 1.2..high * 1.2 } else { low - margin..high + margin }
        });
        let svg = match self.logarithmic {
            [false, false] => self.draw(x, y),
            [false, true] => self.draw(x, y.log_scale()),
            [true, false] => self.draw(x.log_scale(), y),
            [true, true] => self.draw(x.log_scale(), y.log_scale()),
        };
        write(path.as_ref(), svg?.as_bytes())
    }

    fn with(mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>, stroke: Stroke) -> Self {
        self.curves.push(Curve { label: label.into(), points: points.into_iter().collect(), stroke });
        self
    }

    fn draw<X, Y>(&self, x: X, y: Y) -> Outcome<String>
    where
        X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
        Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let mut svg = String::new();
        let page = SVGBackend::with_string(&mut svg, (900, 560)).into_drawing_area();
        page.fill(&WHITE)?;
        let font = ("sans-serif", 18);
        let mut chart = ChartBuilder::on(&page)
            .caption(&self.title, ("sans-serif", 24))
            .margin(20)
            .x_label_area_size(50)
            .y_label_area_size(85)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.12))
            .label_style(font)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .x_desc(&self.axes[0])
            .y_desc(&self.axes[1])
            .draw()?;
        for (curve, colour) in self.curves.iter().zip(colorous::CATEGORY10.iter().cycle()) {
            let (pen, points) = (RGBColor(colour.r, colour.g, colour.b).stroke_width(2), curve.points.iter().copied());
            let drawn = match curve.stroke {
                Stroke::Solid => chart.draw_series(LineSeries::new(points, pen))?,
                Stroke::Dashed => chart.draw_series(DashedLineSeries::new(points, 8, 6, pen))?,
                Stroke::Dots => chart.draw_series(points.map(|point| Circle::new(point, 3, pen.filled())))?,
            };
            drawn.label(&curve.label).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen));
        }
        chart
            .configure_series_labels()
            .position(self.legend.clone())
            .label_font(font)
            .background_style(WHITE.mix(0.85))
            .border_style(BLACK.mix(0.3))
            .draw()?;
        page.present()?;
        drop(chart);
        drop(page);
        Ok(svg)
    }
}

/// A tick's value without the noise of its last digits.
pub(super) fn tick(value: &f64) -> String {
    let rounded: f64 = format!("{value:.7e}").parse().unwrap_or(*value);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-3..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
