//! Authored and endless tracks.
