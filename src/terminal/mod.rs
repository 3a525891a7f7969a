//! The endless airport terminal.
