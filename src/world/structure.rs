//! What the world needs of anything that stands on its terrain.

use std::any::Any;

use crate::collide::Collider;
use crate::stream::ChunkSource;
use crate::surface::Earthwork;

/// A built track or terminal. Its keys may use any layer: the world overwrites that field.
pub(crate) trait Structure: ChunkSource + Collider + Earthwork + Any {
    /// A number that changes whenever the earthwork does within `area`, and is the same otherwise
    /// wherever that is cheap to tell. Asked only where the earthwork `touches`.
    fn earthwork_revision(&self, area: &crate::surface::Rect) -> u64;
}
