//! The `yonder` command.

fn main() {}
