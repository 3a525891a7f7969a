//! Terrain, tracks and terminal as one thing to stream and to query.

mod structure;
