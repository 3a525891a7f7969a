//! The renderer, and the commands that use it: `play` and `shot`.
#![cfg(feature = "demo")]

mod command;
mod compact;
mod coverage;
mod desktop;
mod editor;
mod looks;
#[path = "../../src/bin/yonder/offscreen.rs"]
mod offscreen;
mod play;
mod popping;
mod shot;
mod studio;
mod window;
