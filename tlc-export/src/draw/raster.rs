//! Pictures made of pixels.

use std::ops::Range;

use anyhow::Result;
use rayon::prelude::*;

use super::Rgb;

/// Colours, row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 3]>,
    /// Whether neighbouring colours may be mixed. Those that stand for codes may not.
    pub blends: bool,
}

impl Raster {
    pub fn new(width: usize, height: usize, colours: impl Iterator<Item = Rgb>) -> Self {
        Self { width, height, pixels: colours.map(|colour| colour.0).collect(), blends: true }
    }

    /// From the colour of each pixel, by its index. The work is shared among the cores.
    pub fn of(width: usize, height: usize, colour: impl Fn(usize) -> Rgb + Sync) -> Self {
        let pixels = (0..width * height).into_par_iter().with_min_len(1 << 16).map(|pixel| colour(pixel).0).collect();
        Self { width, height, pixels, blends: true }
    }

    /// At another size. Enlarged pixels stay sharp squares; a reduction averages.
    pub fn resized(&self, width: usize, height: usize) -> Self {
        let sources = |old: usize, new: usize| -> Vec<Range<usize>> {
            let source = |at: usize| {
                let nearest = (2 * at + 1) * old / (2 * new);
                let edge = |at: usize| (at * old + new / 2) / new;
                if self.blends && new < old { edge(at)..edge(at + 1) } else { nearest..nearest + 1 }
            };
            (0..new).map(source).collect()
        };
        let columns = sources(self.width, width);
        let mut pixels = vec![[0; 3]; width * height];
        pixels.par_chunks_mut(width.max(1)).zip(sources(self.height, height)).for_each(|(row, rows)| {
            row.iter_mut().zip(&columns).for_each(|(pixel, columns)| *pixel = self.mean(&rows, columns));
        });
        Self { width, height, pixels, blends: self.blends }
    }

    fn mean(&self, rows: &Range<usize>, columns: &Range<usize>) -> [u8; 3] {
        let count = rows.len() * columns.len();
        if count == 1 {
            return self.pixels[rows.start * self.width + columns.start];
        }
        let block = rows.clone().flat_map(|row| &self.pixels[row * self.width..][columns.clone()]);
        let sum = block.fold([0; 3], |sum, pixel| [0, 1, 2].map(|part| sum[part] + usize::from(pixel[part])));
        sum.map(|sum| ((sum + count / 2) / count) as u8)
    }

    /// As a PNG file, with its resolution in dots per inch if it has one.
    pub fn png(&self, dpi: Option<f64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width.try_into()?, self.height.try_into()?);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        encoder.set_filter(png::Filter::Up);
        let per_metre = dpi.map(|dpi| (dpi / tlc_core::units::INCH).round() as u32);
        encoder.set_pixel_dims(per_metre.map(|n| png::PixelDimensions { xppu: n, yppu: n, unit: png::Unit::Meter }));
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reduction_averages_colours_but_not_codes() {
        let mut raster = Raster::new(4, 1, [0, 100, 200, 200].into_iter().map(|grey| Rgb([grey; 3])));
        assert_eq!(raster.resized(2, 1).pixels, [[50; 3], [200; 3]]);
        assert_eq!(raster.resized(8, 1).pixels[..4], [[0; 3], [0; 3], [100; 3], [100; 3]]);
        raster.blends = false;
        assert_eq!(raster.resized(2, 1).pixels, [[100; 3], [200; 3]]);
    }
}
