//! Every reader and writer: on files as people save them, on damaged ones, and on real ones.
#![cfg(feature = "files")]

mod center_lines;
mod damage;
mod gltf;
mod obj;
mod real;
mod samples;
mod writing;
