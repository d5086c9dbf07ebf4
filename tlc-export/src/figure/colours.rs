//! From values to colours, and the colour bar.

use anyhow::Result;
use tlc_core::numeric::quantiles;

use super::{Limits, extremes};
use crate::draw::axes::{Scale, Side};
use crate::draw::canvas::{Canvas, Pen};
use crate::draw::raster::Raster;
use crate::draw::{Area, Rgb, ticks};

/// For points that a fit leaves out.
pub const UNUSED: Rgb = Rgb::hex(0xb0b0b0);
const SHADES: usize = 512;
pub const DISTINCT_COLOURS: usize = 12;
/// The thickness of the colour bar, and the length of its arrow heads.
pub const BAR: f64 = 9.0;

/// Colours for series and codes: first seven of Okabe and Ito's, which colour-blind readers can tell apart.
const DISTINCT: [u32; DISTINCT_COLOURS] = [
    0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x882255, 0x999933, 0x332288, 0x8c510a,
    0xaa4499,
];

pub fn distinct(index: usize) -> Rgb {
    Rgb::hex(DISTINCT[index % DISTINCT.len()])
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourMap {
    Viridis,
    Inferno,
    Magma,
    Plasma,
    Cividis,
    /// A rainbow, to match older papers; its lightness is not monotone
    Turbo,
    /// Black to white; pixels with no value are pink
    #[value(alias = "gray")]
    Grey,
    /// Diverging
    BlueRed,
    /// Diverging
    PurpleOrange,
}

impl ColourMap {
    pub fn diverges(self) -> bool {
        matches!(self, Self::BlueRed | Self::PurpleOrange)
    }

    /// The colour at a place from 0 to 1.
    pub fn at(self, place: f64) -> Rgb {
        let (gradient, place) = match self {
            Self::Viridis => (colorous::VIRIDIS, place),
            Self::Inferno => (colorous::INFERNO, place),
            Self::Magma => (colorous::MAGMA, place),
            Self::Plasma => (colorous::PLASMA, place),
            Self::Cividis => (colorous::CIVIDIS, place),
            Self::Turbo => (colorous::TURBO, place),
            Self::Grey => (colorous::GREYS, 1.0 - place),
            Self::BlueRed => (colorous::RED_BLUE, 1.0 - place),
            Self::PurpleOrange => (colorous::PURPLE_ORANGE, place),
        };
        Rgb(gradient.eval_continuous(place.clamp(0.0, 1.0)).into_array())
    }
}

/// The percentiles of a large map come from an even sample of about this many pixels.
const RANGE_PIXELS: usize = 250_000;

/// From the 0.1th to the 99.9th percentile, which keeps a jet's narrow peak. An end that lies further out than the 1st
/// or 99th percentile by more than the distance between those is taken for outliers, and falls back to that percentile.
fn robust_range(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let [lowest, low, high, highest] = quantiles(values, [0.001, 0.01, 0.99, 0.999])?;
    let end = |outer: f64, inner: f64| if (outer - inner).abs() <= high - low { outer } else { inner };
    (low < high).then(|| (end(lowest, low), end(highest, high)))
}

/// Colours over a range of values.
pub struct Shading {
    pub range: (f64, f64),
    /// Whether any values lie below the range, and above it.
    pub beyond: [bool; 2],
    pub missing: Rgb,
    shades: Vec<Rgb>,
}

impl Shading {
    /// An automatic end is robust, is rounded outwards, and reaches at least to the centre.
    /// About a centre, both sides have the same colour for each unit, so the shorter side uses only its paler colours.
    pub fn new(planes: &[&[f32]], limits: Limits, colour_map: ColourMap, centre: Option<f64>) -> Result<Self> {
        let values = || planes.iter().flat_map(|plane| plane.iter()).map(|&value| f64::from(value));
        let step = (planes.iter().map(|plane| plane.len()).sum::<usize>() / RANGE_PIXELS) | 1;
        let some = planes.iter().flat_map(|plane| plane.iter().step_by(step));
        let (low, high) =
            robust_range(some.map(|&value| value.into())).or_else(|| extremes(values())).unwrap_or((0.0, 1.0));
        let (low, high) = centre.map_or((low, high), |centre| (low.min(centre), high.max(centre)));
        let (low, high) = ticks::opened(low, high);
        let (low, high) = limits.or(ticks::round_range(low, high, 25.0))?;
        let place = |share: f64| match centre {
            Some(centre) => 0.5 + 0.5 * (low + share * (high - low) - centre) / (high - centre).max(centre - low),
            None => share,
        };
        let shades = (0..SHADES).map(|shade| colour_map.at(place(shade as f64 / (SHADES - 1) as f64))).collect();
        // Compared as the map stores them, so that 0.1 is not beyond a range that ends at 0.1.
        let (below, above) = (f64::from(low as f32), f64::from(high as f32));
        let beyond = [values().any(|value| value < below), values().any(|value| value > above)];
        let missing = if colour_map == ColourMap::Grey { Rgb::hex(0xf4b6c2) } else { Rgb::MISSING };
        Ok(Self { range: (low, high), beyond, missing, shades })
    }

    pub fn colour(&self, value: f32) -> Rgb {
        let (low, high) = self.range;
        let shade = (f64::from(value) - low) / (high - low) * (SHADES - 1) as f64 + 0.5;
        if value.is_nan() { self.missing } else { self.shades[(shade as usize).min(SHADES - 1)] }
    }

    /// Draws the bar in `room`, with an arrow head at each end that values lie beyond, and a line at each level.
    pub fn draw_bar(&self, canvas: &mut Canvas, room: Area, side: Side, scale: &Scale, levels: &[f64]) {
        let upright = side != Side::Bottom;
        let full = if upright { room.height } else { room.width };
        let [start, end] = [0, 1].map(|end| if self.beyond[end] { BAR } else { 0.0 });
        let place = |along: f64, across: f64| match upright {
            true => [room.left + across * BAR, room.bottom() - along],
            false => [room.left + along, room.top + across * BAR],
        };
        let [left, top] = place(start, 0.0);
        let bar = Area { left, top, ..Area::default() }.including(place(full - end, 1.0));
        let shades = self.shades.iter().copied();
        canvas.raster(bar, if upright { Raster::new(1, SHADES, shades.rev()) } else { Raster::new(SHADES, 1, shades) });
        let low_head = [place(start, 1.0), place(0.0, 0.5), place(start, 0.0)];
        let high_head = [place(full - end, 0.0), place(full, 0.5), place(full - end, 1.0)];
        for (head, shade, shown) in [(low_head, 0, self.beyond[0]), (high_head, SHADES - 1, self.beyond[1])] {
            if shown {
                canvas.fill(&head, self.shades[shade], 1.0);
                canvas.outline(&head, Pen::RULE);
            }
        }
        canvas.outline(&bar.corners(), Pen::RULE);
        for share in levels.iter().map(|&level| scale.share(level)).filter(|share| (0.0..=1.0).contains(share)) {
            let along = start + share * (full - start - end);
            canvas.line(&[place(along, 0.0), place(along, 1.0)], Pen::solid(Rgb::BLACK, 0.5));
        }
        scale.draw(canvas, bar, side);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shading(values: &[f32], centre: Option<f64>) -> Shading {
        Shading::new(&[values], Limits::default(), ColourMap::BlueRed, centre).unwrap()
    }

    #[test]
    fn an_outlier_does_not_set_the_range_but_is_shown_beyond_it() {
        let values: Vec<f32> = (0..=1000).map(|n| 100.0 + 0.1 * n as f32).chain([1e6, f32::NAN]).collect();
        let shading = shading(&values, None);
        assert_eq!((shading.range, shading.beyond), ((100.0, 200.0), [false, true]));
    }

    #[test]
    fn a_ratio_is_palest_at_one_and_as_steep_on_both_sides() {
        let shading = shading(&[0.5, 0.5, 3.0, 3.0], Some(1.0));
        for (value, place) in [(1.0, 0.5), (3.0, 1.0), (0.5, 0.375)] {
            let (got, expected) = (shading.colour(value).0, ColourMap::BlueRed.at(place).0);
            assert!(got.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1), "{got:?} at {value}");
        }
    }
}
