//! The ground: its layers, edits and scatter.
