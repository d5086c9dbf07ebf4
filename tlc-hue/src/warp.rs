//! Resampling a picture at places of our choosing.

use tlc_core::fast::larger;
use tlc_core::geometry::{Point, Rect};

use crate::cutout::{Bounds, Cutout};
use crate::hsv::CLIPPED;
use crate::motion::Motion;
use crate::picture::{Picture, union};
use crate::planes::{Band, OUT_OF_VIEW};

/// The pixels of the result that are made together, from one cutout of the picture.
pub const TILE_HEIGHT: usize = 64;
const TILE_WIDTH: usize = 256;

/// Makes each pixel the mean of some bilinear samples of RGB.
pub struct Warp {
    /// The stored pixels that it draws on while the scene does not move.
    pub area: Rect,
    /// The width of the result.
    pub width: usize,
    /// Samples for each pixel.
    count: usize,
    /// Each sample's place in the stored frame, or NaN where the pixel lies outside it.
    places: Vec<[f32; 2]>,
    /// The stored pixels that each tile draws on, if any, row by row.
    tiles: Vec<Option<Rect>>,
}

impl Warp {
    /// `place` tells where a point of `result` lies in `frame`. Each pixel takes `side` by `side` samples.
    pub fn new(frame: Rect, result: Rect, side: usize, place: impl Fn(Point) -> Point) -> Self {
        let last = [frame.width, frame.height].map(|length| (length - 1) as f64);
        let offset = |step: usize| (step as f64 + 0.5) / side as f64 - 0.5;
        let mut places = Vec::with_capacity(result.width * result.height * side * side);
        for centre in (0..result.width * result.height).map(|index| result.point(index)) {
            let Point { x, y } = place(centre);
            let seen = (-1.0..=last[0] + 1.0).contains(&x) && (-1.0..=last[1] + 1.0).contains(&y);
            places.extend((0..side * side).map(|step| {
                let Point { x, y } =
                    place(Point { x: centre.x + offset(step % side), y: centre.y + offset(step / side) });
                if seen { [x.clamp(0.0, last[0]) as f32, y.clamp(0.0, last[1]) as f32] } else { [f32::NAN; 2] }
            }));
        }
        let (width, count, mut tiles) = (result.width, side * side, Vec::new());
        for band in places.chunks(TILE_HEIGHT * width * count) {
            tiles.extend((0..width).step_by(TILE_WIDTH).map(|left| {
                let columns = left * count..width.min(left + TILE_WIDTH) * count;
                around(band.chunks(width * count).flat_map(|row| &row[columns.clone()]))
            }));
        }
        let area = tiles.iter().flatten().copied().reduce(union).unwrap_or(Rect { width: 1, height: 1, ..frame });
        Self { area, width, count, places, tiles }
    }

    /// Makes one band of [`TILE_HEIGHT`] rows. With a `motion`, each sample is taken where its place has moved to.
    #[inline(always)]
    pub fn render(&self, picture: &Picture, motion: Option<Motion>, out: &mut Band) {
        let (mut cutout, mut colours) = (Cutout::default(), Vec::new());
        let [mut red, mut green, mut blue, mut peaks] = [(); 4].map(|()| [0.0; TILE_WIDTH]);
        let (mut taps, share) = (Vec::new(), 1.0 / self.count as f32);
        let tiles = &self.tiles[out.top / TILE_HEIGHT * self.width.div_ceil(TILE_WIDTH)..];
        for (left, tile) in (0..self.width).step_by(TILE_WIDTH).zip(tiles) {
            let width = TILE_WIDTH.min(self.width - left);
            let source = tile.unwrap_or(Rect { width: 1, height: 1, ..self.area });
            cutout.load(picture, Bounds::around(source, motion.unwrap_or(Motion::NONE), 2));
            interleave(&cutout, &mut colours);
            let stride = cutout.bounds.width;
            for y in 0..out.height {
                let places = &self.places[((out.top + y) * self.width + left) * self.count..][..width * self.count];
                locate(places, motion, picture.window, cutout.bounds, &mut taps);
                for (x, taps) in taps.chunks_exact(self.count).enumerate() {
                    let mut sum = [0.0; 4];
                    for &Tap { index, across, down } in taps {
                        let colour = match colours.get(index as usize..).and_then(|rest| rest.get(..stride + 2)) {
                            Some(near) => {
                                mix(mix(near[0], near[1], across), mix(near[stride], near[stride + 1], across), down)
                            }
                            None if index == Tap::MOVED_OUT => [0.0, 0.0, 0.0, OUT_OF_VIEW],
                            None => [0.0; 4],
                        };
                        sum = std::array::from_fn(|c| sum[c] + colour[c]);
                    }
                    // A thousandth of a clipped pixel is the rounding of a place, and no more.
                    peaks[x] = if sum[3] > 1e-3 { CLIPPED + sum[3] } else { 0.0 };
                    (red[x], green[x], blue[x]) = (share * sum[0], share * sum[1], share * sum[2]);
                }
                out.store(left, y, [&red[..width], &green[..width], &blue[..width]], &peaks[..width]);
            }
        }
    }
}

/// The smallest rectangle that holds the pixels on every side of these places.
fn around<'a>(places: impl Iterator<Item = &'a [f32; 2]>) -> Option<Rect> {
    let pixels = places.filter(|place| !place[0].is_nan()).map(|place| {
        let [(x, width), (y, height)] = place.map(|at| (at as usize, if at > (at as usize) as f32 { 2 } else { 1 }));
        Rect { x, y, width, height }
    });
    pixels.reduce(union)
}

/// Red, green, blue, and 1 where clipped, for each pixel of a cutout in turn.
#[inline(always)]
fn interleave(cutout: &Cutout, colours: &mut Vec<[f32; 4]>) {
    let [red, green, blue] = &cutout.planes;
    colours.resize(cutout.bounds.width * cutout.bounds.height, [0.0; 4]);
    for (colour, ((&r, &g), &b)) in colours.iter_mut().zip(red.iter().zip(green).zip(blue)) {
        *colour = [r, g, b, f32::from(larger(r, larger(g, b)) >= CLIPPED)];
    }
}

/// Where one sample is taken: the pixel of the cutout above and left of it, and how far on from that pixel it lies.
#[derive(Clone, Copy, Default)]
struct Tap {
    index: u32,
    across: f32,
    down: f32,
}

impl Tap {
    /// The index of a place that the camera did not see before time 0.
    const NEVER_SEEN: u32 = u32::MAX;
    /// The index of a place that has left the camera's view.
    const MOVED_OUT: u32 = u32::MAX - 1;
}

/// Finds each of `places` in a cutout that covers `bounds`.
#[inline(always)]
fn locate(places: &[[f32; 2]], motion: Option<Motion>, frame: Rect, bounds: Bounds, taps: &mut Vec<Tap>) {
    let Motion { cos, sin, shift } = motion.unwrap_or(Motion::NONE);
    let [cos, sin, right, down] = [cos, sin, shift.x, shift.y].map(|number| number as f32);
    let ends = [frame.x + frame.width, frame.y + frame.height].map(|end| end as f32 - 0.5);
    let (left, top, stride) = (bounds.left as i32, bounds.top as i32, bounds.width as i32);
    taps.resize(places.len(), Tap::default());
    for (tap, &[x, y]) in taps.iter_mut().zip(places) {
        let (x, y) = (cos * x - sin * y + right, sin * x + cos * y + down);
        let (column, row) = (x.floor(), y.floor());
        let index = whole(row).wrapping_sub(top).wrapping_mul(stride).wrapping_add(whole(column).wrapping_sub(left));
        let in_view = (x >= -0.5) & (x <= ends[0]) & (y >= -0.5) & (y <= ends[1]);
        let missing = if x.is_nan() { Tap::NEVER_SEEN } else { Tap::MOVED_OUT };
        *tap = Tap { index: if in_view { index as u32 } else { missing }, across: x - column, down: y - row };
    }
}

/// A whole number below 2²² as an integer. Adding 1.5 × 2²³ leaves it in the low bits; unlike a cast, that vectorises.
#[inline(always)]
fn whole(number: f32) -> i32 {
    const BIAS: f32 = 12_582_912.0;
    (number + BIAS).to_bits().wrapping_sub(BIAS.to_bits()) as i32
}

#[inline(always)]
fn mix(a: [f32; 4], b: [f32; 4], share: f32) -> [f32; 4] {
    std::array::from_fn(|c| a[c] + share * (b[c] - a[c]))
}
