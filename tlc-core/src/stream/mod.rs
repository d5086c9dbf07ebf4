//! The stream that carries frames and maps between tools. docs/formats.md describes its bytes.

mod check;
mod ending;
mod header;
mod held;
mod highlights;
mod history;
pub(crate) mod lending;
mod map;
mod records;
mod sequence;
mod thinning;
mod writer;

pub use check::{Check, Fault, Verdict};
pub use ending::Ending;
pub use header::{Dtype, Header, Kind, Layer, MAX_PIXELS, MAX_SIDE, check_size};
pub use held::{Held, MOST_HELD};
pub use highlights::{ColourPlay, Highlights, Spread};
pub use history::Step;
pub use map::Map;
pub use records::{Label, Plane, Reader, Record};
pub use sequence::Sequence;
pub use thinning::Thinning;
pub use writer::Writer;

/// The unit of every layer that holds a heat transfer coefficient.
pub const H_UNIT: &str = "W/(m2 K)";

/// The name of the layer that holds the 95% uncertainty of layer `name`, in the same unit.
pub fn u95_name(name: &str) -> String {
    format!("{name}_u95")
}

/// The name of the layer that holds the part of that uncertainty which differs from pixel to pixel.
/// The rest, in quadrature, is common to all pixels and does not shrink in an average.
pub fn random_u95_name(name: &str) -> String {
    format!("{name}_u95_random")
}
