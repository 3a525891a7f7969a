//! The ground: its layers, real elevation, edits and scatter.
//!
//! A [`Terrain`] is a description. A `World` gives it a seed, and answers for it.

mod description;
mod edit;
mod edit_index;
mod edit_lanes;
mod elevation;
mod elevation_bounds;
mod function;
mod ladder;
mod landscape;
mod layer;
mod local;
mod mesher;
mod mounds;
mod mounds_enclosure;
mod natural;
mod near_edits;
mod region;
mod scatter;
mod scatter_collide;
mod scatter_field;
mod scatter_models;
mod source;
mod survey;

pub use description::Terrain;
pub use edit::{Edit, EditId, EditKind};
pub use elevation::Elevation;
pub use landscape::Ground;
pub(crate) use landscape::Landscape;
pub use layer::Layer;
pub use region::HeightGrid;
pub use scatter::Scatter;

/// A fingerprint of numbers, to tell whether a description has changed.
fn fingerprint(seed: u64, values: impl IntoIterator<Item = f64>) -> u64 {
    values
        .into_iter()
        .fold(seed, |state, value| crate::noise::hash(state, [value.to_bits() as i64]))
}
