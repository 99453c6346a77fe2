//! A PNG picture of flood depth over shaded terrain, north up, with a colour scale.

use std::ops::Range;
use std::path::Path;

use super::atomic;
use super::error::{ErrorKind, Result, with_file};
use super::georeference::Georeference;
use super::rows::RowCursor;

/// Pixels along the map's longer side.
const MAP_SIDE: f64 = 1200.0;
const MIN_WIDTH: usize = 480;
const LEGEND_HEIGHT: usize = 70;
const MARGIN: usize = 60;
/// Films thinner than this fraction of the scale are drawn as dry land.
const VISIBLE_FRACTION: f64 = 0.002;

type Rgb = [u8; 3];
const WHITE: Rgb = [255; 3];
const INK: Rgb = [30; 3];

/// The cells that share a pixel. Their greatest depth keeps narrow channels visible.
#[derive(Clone, Copy)]
struct Bin {
    /// NaN if no cell has a bed.
    mean_bed: f32,
    depth: f32,
}

/// Gathers a grid of any size into at most one bin per pixel.
pub(crate) struct FloodPicture {
    grid: Georeference,
    cursor: RowCursor,
    pixels: [usize; 2],
    shape: [usize; 2],
    bins: Vec<Bin>,
    /// The cells so far in each bin of the row that is being filled.
    counts: Vec<u32>,
}

impl FloodPicture {
    /// The most memory that a picture of this grid needs.
    pub(crate) fn bytes(grid: &Georeference) -> usize {
        let ([width, height], [columns, rows]) = Self::layout(grid);
        let canvas = width.max(MIN_WIDTH) * (height + LEGEND_HEIGHT) * size_of::<Rgb>();
        // The bins are gone before the encoder grows its two copies of the compressed canvas.
        canvas + (columns * rows * size_of::<Bin>()).max(3 * canvas)
    }

    /// The pixels of the map and its bins, along each axis.
    fn layout(grid: &Georeference) -> ([usize; 2], [usize; 2]) {
        let extent = [grid.nx() as f64 * grid.dx(), grid.ny() as f64 * grid.dy()];
        let pixels = extent.map(|length| (length / extent[0].max(extent[1]) * MAP_SIDE).round().max(1.0) as usize);
        (pixels, [pixels[0].min(grid.nx()), pixels[1].min(grid.ny())])
    }

    pub(crate) fn new(grid: &Georeference) -> Self {
        let (pixels, shape) = Self::layout(grid);
        let bins = vec![Bin { mean_bed: f32::NAN, depth: 0.0 }; shape[0] * shape[1]];
        Self { grid: grid.clone(), cursor: RowCursor::new(grid), pixels, shape, bins, counts: vec![0; shape[0]] }
    }

    /// Takes the next block to the south (see [`rows`](super::rows)). A NaN bed is left blank.
    pub(crate) fn add_rows(&mut self, bed: &[f64], depth: &[f64]) -> Result<()> {
        ErrorKind::check_count("depths", bed.len(), depth.len())?;
        let (nx, ny, [columns, rows]) = (self.grid.nx(), self.grid.ny(), self.shape);
        // North to south, so that the sums do not depend on how the rows were cut into blocks.
        for (j, (bed, depth)) in self.cursor.advance(bed)?.zip(bed.chunks(nx).zip(depth.chunks(nx))).rev() {
            for i in (0..nx).filter(|&i| bed[i].is_finite()) {
                let (row, column, height) = (j * rows / ny, i * columns / nx, bed[i] as f32);
                let (bin, count) = (&mut self.bins[row * columns + column], &mut self.counts[column]);
                *count += 1;
                if bin.mean_bed.is_nan() {
                    (bin.mean_bed, *count) = (height, 1);
                }
                bin.mean_bed += (height - bin.mean_bed) / *count as f32;
                if depth[i].is_finite() {
                    bin.depth = bin.depth.max(depth[i] as f32);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn write(self, path: &Path) -> Result<()> {
        with_file(path, || {
            self.cursor.check_complete()?;
            let canvas = self.draw();
            drop(self);
            atomic::write(path, &canvas.encode().map_err(std::io::Error::other)?)
        })
    }

    fn draw(&self) -> Canvas {
        let ([width, height], [columns, rows]) = (self.pixels, self.shape);
        let full_scale = round_up(self.bins.iter().map(|bin| bin.depth).fold(0.0, f32::max));
        let mut canvas = Canvas::new(width.max(MIN_WIDTH), height + LEGEND_HEIGHT);
        let left = (canvas.width - width) / 2;
        // A bin has the pixels from its own edge to the next one's, and at least one.
        let edge = |bin: usize, bins: usize, pixels: usize| (bin * pixels).div_ceil(bins);
        for j in 0..rows {
            let ys = height - edge(j + 1, rows, height)..height - edge(j, rows, height);
            for i in 0..columns {
                let xs = left + edge(i, columns, width)..left + edge(i + 1, columns, width);
                canvas.fill(xs, ys.clone(), self.colour(i, j, full_scale));
            }
        }
        canvas.legend(height, full_scale);
        canvas
    }

    fn bed(&self, i: usize, j: usize) -> Option<f64> {
        let bin = (i < self.shape[0] && j < self.shape[1]).then(|| self.bins[j * self.shape[0] + i])?;
        (!bin.mean_bed.is_nan()).then_some(f64::from(bin.mean_bed))
    }

    fn colour(&self, i: usize, j: usize, full_scale: f64) -> Rgb {
        let Some(bed) = self.bed(i, j) else {
            return WHITE;
        };
        let slope = |before: Option<f64>, after: Option<f64>, spacing: f64| {
            let steps = if before.is_some() && after.is_some() { 2.0 } else { 1.0 };
            (after.unwrap_or(bed) - before.unwrap_or(bed)) / (steps * spacing)
        };
        let dx = self.grid.dx() * self.grid.nx() as f64 / self.shape[0] as f64;
        let dy = self.grid.dy() * self.grid.ny() as f64 / self.shape[1] as f64;
        let east = slope(self.bed(i.wrapping_sub(1), j), self.bed(i + 1, j), dx);
        let north = slope(self.bed(i, j.wrapping_sub(1)), self.bed(i, j + 1), dy);
        // The normal (−east, −north, 1) against a sun in the north-west, 45° high.
        let light = (0.5 * (east - north) + 0.5f64.sqrt()) / (1.0 + east * east + north * north).sqrt();
        let fraction = f64::from(self.bins[j * self.shape[0] + i].depth) / full_scale;
        if fraction > VISIBLE_FRACTION {
            water(fraction)
        } else {
            [255.0, 250.0, 238.0].map(|channel| (channel * (0.2 + 0.8 * light.max(0.0))) as u8)
        }
    }
}

/// The root gives shallow water, which covers most of a flood, more of the scale.
fn water(fraction: f64) -> Rgb {
    colorous::YELLOW_GREEN_BLUE.eval_continuous(0.3 + 0.7 * fraction.sqrt()).into_array()
}

/// The least of 1, 2 or 5 times a power of ten that reaches `depth`, from a millimetre up.
fn round_up(depth: f32) -> f64 {
    let mut steps = (0..9).flat_map(|power| [1, 2, 5].map(|digit| f64::from(digit * 10i32.pow(power)) / 1000.0));
    steps.find(|&step| step as f32 >= depth).unwrap_or(depth.into())
}

struct Canvas {
    width: usize,
    pixels: Vec<Rgb>,
}

impl Canvas {
    fn new(width: usize, height: usize) -> Self {
        Self { width, pixels: vec![WHITE; width * height] }
    }

    fn fill(&mut self, xs: Range<usize>, ys: Range<usize>, colour: Rgb) {
        for row in self.pixels.chunks_mut(self.width).skip(ys.start).take(ys.len()) {
            row.iter_mut().skip(xs.start).take(xs.len()).for_each(|pixel| *pixel = colour);
        }
    }

    fn legend(&mut self, top: usize, full_scale: f64) {
        let length = self.width - 2 * MARGIN;
        for x in 0..=length {
            self.fill(MARGIN + x..MARGIN + x + 1, top + 14..top + 32, water(x as f64 / length as f64));
        }
        for tick in 0..=4 {
            let x = MARGIN + length * tick / 4;
            self.fill(x..x + 1, top + 32..top + 38, INK);
            let depth = (full_scale * tick as f64 / 4.0) as f32;
            self.label(x, top + 43, &format!("{depth}{}", if tick == 4 { " m" } else { "" }));
        }
    }

    fn label(&mut self, centre: usize, top: usize, text: &str) {
        const DOT: usize = 2;
        const ADVANCE: usize = 6 * DOT;
        let left = centre.saturating_sub(text.len() * ADVANCE / 2);
        for (index, character) in text.chars().enumerate() {
            for (row, dots) in glyph(character).into_iter().enumerate() {
                for column in (0..5).filter(|column| dots & (16 >> column) != 0) {
                    let (x, y) = (left + index * ADVANCE + column * DOT, top + row * DOT);
                    self.fill(x..x + DOT, y..y + DOT, INK);
                }
            }
        }
    }

    fn encode(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// Seven rows of five dots, so that the scale needs no font on the system.
fn glyph(character: char) -> [u8; 7] {
    match character {
        '0' => [14, 17, 17, 17, 17, 17, 14],
        '1' => [4, 12, 4, 4, 4, 4, 14],
        '2' => [14, 17, 1, 2, 4, 8, 31],
        '3' => [14, 17, 1, 6, 1, 17, 14],
        '4' => [2, 6, 10, 18, 31, 2, 2],
        '5' => [31, 16, 30, 1, 1, 17, 14],
        '6' => [6, 8, 16, 30, 17, 17, 14],
        '7' => [31, 1, 2, 4, 8, 8, 8],
        '8' => [14, 17, 17, 14, 17, 17, 14],
        '9' => [14, 17, 17, 15, 1, 2, 12],
        '.' => [0, 0, 0, 0, 0, 12, 12],
        'm' => [0, 0, 26, 21, 21, 21, 21],
        _ => [0; 7],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wet_cell_in_the_north_west_survives_downsampling() {
        let (nx, ny) = (3600, 30);
        let mut picture = FloodPicture::new(&Georeference::new([nx, ny], [0.0; 2], [1.0; 2]).unwrap());
        let (mut bed, mut depth) = (vec![0.0; nx * ny], vec![0.0; nx * ny]);
        depth[(ny - 1) * nx] = 2.0;
        (0..3).for_each(|j| bed[j * nx..j * nx + 3].fill(f64::NAN));
        for (bed, depth) in bed.rchunks(7 * nx).zip(depth.rchunks(7 * nx)) {
            picture.add_rows(bed, depth).unwrap();
        }
        let canvas = picture.draw();
        assert_eq!((canvas.width, canvas.pixels.len()), (1200, 1200 * (10 + LEGEND_HEIGHT)));
        assert_eq!(canvas.pixels[0], water(1.0));
        assert_eq!(canvas.pixels[9 * 1200], WHITE);
        let [red, _, blue] = canvas.pixels[1];
        assert!(red > blue, "dry land");
    }

    #[test]
    fn slopes_that_face_the_north_west_are_lit() {
        let brightness = |bed: [f64; 4]| {
            let mut picture = FloodPicture::new(&Georeference::new([2, 2], [0.0; 2], [1.0; 2]).unwrap());
            picture.add_rows(&bed, &[0.0; 4]).unwrap();
            picture.colour(0, 0, 1.0)[0]
        };
        assert!(brightness([0.0, 0.5, -0.5, 0.0]) > brightness([0.0; 4]));
        assert!(brightness([0.0, -0.5, 0.5, 0.0]) < brightness([0.0; 4]));
    }
}
