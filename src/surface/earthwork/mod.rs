//! Earthworks: how structures reshape the ground under them.
//!
//! A structure only declares shapes. What they do to the ground, and the bounds that collision
//! relies on, are worked out here.

mod band;
mod bed;
mod bed_enclosure;
mod enclose;
mod near;
mod reshape;

pub(crate) use band::Band;
pub(crate) use bed::{Bed, DROP, REACH, SPILL, VERGE};
pub(crate) use near::{Earthworks, Gathered, Touching};
pub(crate) use reshape::reshape_by_beds;

use super::{Rect, SampleGrid};
use crate::interval::Interval;

/// What a structure does to the ground.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Shaping<'a> {
    None,
    /// Cuts and fills to its beds. They are `solitary` if no two ever reshape the same ground.
    Beds {
        solitary: bool,
    },
    Band(&'a Band),
}

/// A structure, as the ground sees it: a track's cuttings, the terminal's apron.
pub(crate) trait Earthwork: Send + Sync {
    /// A few dozen rectangles at most, around the structure and all that it reshapes.
    fn cover(&self) -> Vec<Rect>;

    /// Whether anything below could matter in `area`. It may say yes too often, but then also for
    /// every area that contains this one. Runs on the game thread for every new chunk and every
    /// query, so it must be quick and allocate nothing.
    fn touches(&self, area: &Rect) -> bool;

    /// A number that changes whenever the earthwork does within `area`, and is the same otherwise
    /// wherever that is cheap to tell. Asked only where it `touches`.
    fn revision(&self, area: &Rect) -> u64;

    fn shaping(&self) -> Shaping<'_>;

    /// Calls `visit` in order with the bed of each deck that may overlap `area`. Whatever its
    /// `shaping`, no other structure's earth is heaped on those decks.
    fn each_bed(&self, area: &Rect, visit: &mut dyn FnMut(&Bed));

    /// Holds the levels of those beds, and is quick for an area of any size.
    fn levels(&self, area: &Rect) -> Interval;

    /// Whether something of `radius` standing at the point would be in the structure's way.
    fn occupies(&self, x: f64, z: f64, radius: f64) -> bool;

    /// Lowers each of `ceilings` to a height that no part of the structure's deck lies under, over
    /// the triangles around that vertex of `grid`, whose diagonals are `reach` long. The mesher
    /// holds coarse vertices down to it, so that no triangle pokes through.
    fn lower_ceilings(&self, grid: &SampleGrid, reach: f64, ceilings: &mut [f64]);
}
