//! Cell fields as a PNG picture: titled panels, north up, over one colour scale.

use std::{convert::Infallible, path::Path};

use embedded_graphics::{
    mono_font::{MonoTextStyle, iso_8859_1::FONT_9X18},
    pixelcolor::Rgb888,
    prelude::*,
    text::{Alignment, Text},
};
use plotters::coord::{ranged1d::Ranged, types::RangedCoordf64};
use shallow_water::{Axis, Field, Real};

use super::{Outcome, chart::tick, span, write};

/// Pixels along a panel's longer side, and the least along its shorter one.
const PANEL_SIDE: [f64; 2] = [500.0, 40.0];
const MARGIN: usize = 20;
const TITLE_HEIGHT: usize = 36;
const SCALE_HEIGHT: usize = 90;
const SCALE_WIDTH: usize = 420;
const SOLID: [u8; 3] = [150; 3];

/// A field at the resolution of the picture, from the north-west corner, with NaN where it is solid.
struct Panel {
    title: String,
    size: [usize; 2],
    values: Vec<f64>,
}

/// Panels over one scale, as in `Picture::new("depth (m)").add("t = 4 s", depth).save(path)`.
pub struct Picture {
    quantity: String,
    signed: bool,
    columns: usize,
    panels: Vec<Panel>,
}

impl Picture {
    /// A picture of `quantity`, which labels the scale. Text may use the letters of Latin-1.
    pub fn new(quantity: &str) -> Self {
        Self { quantity: quantity.into(), signed: false, columns: 3, panels: Vec::new() }
    }

    /// Centres the scale on zero, with blue below and red above.
    pub fn signed(self) -> Self {
        Self { signed: true, ..self }
    }

    /// Puts this many panels in a row, in place of three.
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// Adds a panel. Only its pixels are kept, however large the field.
    pub fn add<T: Real>(&mut self, title: &str, field: &Field<T>) -> &mut Self {
        let edges = Axis::BOTH.map(|axis| field.grid().edges(axis));
        let extent = edges.map(|edges| edges[edges.len() - 1] - edges[0]);
        let size = extent.map(|length| (PANEL_SIDE[0] * length / extent[0].max(extent[1])).max(PANEL_SIDE[1]) as usize);
        let at = |axis: usize, pixel: usize| edges[axis][0] + extent[axis] * (pixel as f64 + 0.5) / size[axis] as f64;
        let points = (0..size[1]).rev().flat_map(|row| (0..size[0]).map(move |column| (at(0, column), at(1, row))));
        let values = points.map(|(x, y)| field.value_at(x, y).map_or(f64::NAN, T::as_f64)).collect();
        self.panels.push(Panel { title: title.into(), size, values });
        self
    }

    /// Writes the picture.
    pub fn save(&self, path: impl AsRef<Path>) -> Outcome {
        let range = self.range();
        let columns = self.columns.min(self.panels.len()).max(1);
        let largest = |axis: usize| self.panels.iter().map(|panel| panel.size[axis]).max().unwrap_or(0);
        let pitch = [largest(0) + MARGIN, largest(1) + TITLE_HEIGHT];
        let width = (columns * pitch[0] + MARGIN).max(SCALE_WIDTH + 6 * MARGIN);
        let height = self.panels.len().div_ceil(columns) * pitch[1];
        let mut canvas = Canvas { width, pixels: vec![[255; 3]; width * (height + SCALE_HEIGHT)] };
        for (index, panel) in self.panels.iter().enumerate() {
            let left = (width + MARGIN - columns * pitch[0]) / 2 + index % columns * pitch[0];
            let top = index / columns * pitch[1] + TITLE_HEIGHT;
            canvas.write([left + panel.size[0] / 2, top - 8], &panel.title);
            canvas.paint([left, top], panel.size, |x, y| {
                self.colour((panel.values[y * panel.size[0] + x] - range[0]) / (range[1] - range[0]))
            });
        }
        self.draw_scale(&mut canvas, height + 16, range);
        write(path.as_ref(), &canvas.encode()?)
    }

    fn range(&self) -> [f64; 2] {
        let values = self.panels.iter().flat_map(|panel| &panel.values);
        span(values.flat_map(|&value| [value, if self.signed { -value } else { value }]))
    }

    fn colour(&self, fraction: f64) -> [u8; 3] {
        if fraction.is_nan() {
            SOLID
        } else if self.signed {
            colorous::RED_BLUE.eval_continuous(1.0 - fraction).into_array()
        } else {
            colorous::VIRIDIS.eval_continuous(fraction).into_array()
        }
    }

    fn draw_scale(&self, canvas: &mut Canvas, top: usize, [low, high]: [f64; 2]) {
        let left = (canvas.width - SCALE_WIDTH) / 2;
        canvas.paint([left, top], [SCALE_WIDTH + 1, 18], |x, _| self.colour(x as f64 / SCALE_WIDTH as f64));
        for value in RangedCoordf64::from(low..high).key_points(6usize) {
            let x = left + (SCALE_WIDTH as f64 * (value - low) / (high - low)).round() as usize;
            canvas.paint([x, top + 18], [1, 5], |_, _| [0; 3]);
            canvas.write([x, top + 38], &tick(&value));
        }
        canvas.write([canvas.width / 2, top + 60], &self.quantity);
    }
}

struct Canvas {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    fn paint(&mut self, [left, top]: [usize; 2], size: [usize; 2], colour: impl Fn(usize, usize) -> [u8; 3]) {
        for (y, row) in self.pixels.chunks_mut(self.width).skip(top).take(size[1]).enumerate() {
            row.iter_mut().skip(left).take(size[0]).enumerate().for_each(|(x, pixel)| *pixel = colour(x, y));
        }
    }

    /// Centres text on a point of its baseline.
    fn write(&mut self, [x, y]: [usize; 2], text: &str) {
        let style = MonoTextStyle::new(&FONT_9X18, Rgb888::BLACK);
        let Ok(_) = Text::with_alignment(text, Point::new(x as i32, y as i32), style, Alignment::Center).draw(self);
    }

    fn encode(&self) -> Outcome<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size().width, self.size().height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(self.width as u32, (self.pixels.len() / self.width) as u32)
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, ink) in pixels {
            if let (Ok(x), Ok(y)) = (point.x.try_into(), point.y.try_into()) {
                self.paint([x, y], [1, 1], |_, _| [ink.r(), ink.g(), ink.b()]);
            }
        }
        Ok(())
    }
}
