//! Results to standard output and remarks to standard error. Unlike `println!`, neither panics
//! when its pipe is closed.

use std::fmt::Display;
use std::io::{self, Write};

use crate::failure::Outcome;

/// Prints one line of a command's result.
pub fn print(line: impl Display) -> Outcome {
    Ok(writeln!(io::stdout().lock(), "{line}")?)
}

/// Prints one line of progress or advice.
pub fn note(line: impl Display) {
    // If standard error is closed, there is nowhere left to say so.
    let _ = writeln!(io::stderr().lock(), "{line}");
}

/// Sends Yonder's warnings, and no other crate's, to standard error.
pub fn show_warnings() {
    if log::set_logger(&Warnings).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}

struct Warnings;

impl log::Log for Warnings {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() <= log::Level::Warn && metadata.target().starts_with("yonder")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            note(format_args!("warning: {}", record.args()));
        }
    }

    fn flush(&self) {}
}
