//! The built-in models, drawn in code, and the means to draw them.

pub(super) mod aircraft;
mod catalog;
pub(super) mod deck;
mod font;
pub(super) mod furniture;
pub(super) mod hall;
pub(super) mod paint;
pub(super) mod railing;
pub(super) mod shops;
mod sketch;
pub(super) mod stair;

pub(super) use catalog::{Catalog, Item};
pub(super) use font::Lettering;
pub(super) use sketch::{Sketch, Template};
