//! Every reader and writer: on files as people save them, on damaged ones, and on real ones.
#![cfg(feature = "files")]

mod center_lines;
mod damage;
mod gltf;
mod golden;
mod heightmaps;
mod obj;
mod real;
#[path = "../golden/record.rs"]
mod record;
mod samples;
mod world_reading;
mod world_saving;
mod worlds;
mod writing;
