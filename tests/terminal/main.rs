//! The terminal, judged from its meshes and from collision queries.

#![allow(clippy::disallowed_methods, reason = "the judge need not be the same on every platform")]

mod colliding;
mod own_models;
mod rules;
mod settings;
mod streaming;
mod survey;
mod walking;
