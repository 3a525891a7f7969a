//! Paths, pieces and tracks, judged from their meshes and queries.
#![allow(clippy::disallowed_methods, reason = "references need not be the same on every platform")]

mod collision;
mod editing;
mod endless;
mod geometry;
mod land;
mod neighbours;
mod paths;
mod pieces;
