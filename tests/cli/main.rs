//! The `yonder` command, run as a script would run it.
#![cfg(feature = "demo")]

mod calls;
mod models;
mod probe;
mod real;
mod shell;
