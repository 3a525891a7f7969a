//! Vertices, indices, materials and the models made of them.

mod compact;
pub(crate) mod grid;
mod indices;
mod material;
mod model;
mod triangles;

pub(crate) use compact::HORIZON;
pub use compact::{CompactMesh, CompactVertex};
pub use indices::Indices;
pub use material::{Material, Texture, Transparency};
pub use model::{Instance, Model, Props, SharedModel};
pub use triangles::{Mesh, Morph};

/// A number that nothing else in this process has.
pub(crate) fn unique_id() -> u64 {
    use std::sync::atomic::{AtomicU64, Ordering};
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}
