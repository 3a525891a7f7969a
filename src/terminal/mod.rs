//! An airport terminal without end: a winding hall with two intertwining shopping floors.
//!
//! Describe it with a [`Terminal`], hand that to `WorldBuilder::terminal`, and ask the resulting
//! [`Building`] where things are.

mod anchor;
mod apron;
mod broad_phase;
mod building;
mod cast;
mod chunks;
mod collide;
mod custom;
mod description;
mod dice;
mod furnish;
mod gates;
mod kit;
mod layout;
mod models;
mod pose;
mod route;
mod shape;
mod signs;
mod solid;
mod stairs;
mod stretch;
mod tour;
mod wave;

pub use building::{Building, Place, Stair};
pub use description::{Terminal, TerminalSettings};
pub use tour::Tour;
