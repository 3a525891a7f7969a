//! Why a command stopped, and the exit code that says so.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use crate::console;

/// How a command ends.
pub type Outcome<T = ()> = Result<T, Failure>;

/// `?` makes one of a library or I/O error.
#[derive(Debug)]
pub enum Failure {
    /// The call was wrong: exit 2.
    Usage(String),
    /// Anything else: exit 1.
    Failed(String),
    /// Whoever read the output has had enough, as `head` does: exit 0, with nothing to say.
    PipeClosed,
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self::Usage(message.to_string())
    }

    pub fn failed(message: impl Display) -> Self {
        Self::Failed(message.to_string())
    }

    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::Usage(message) => (message, 2),
            Self::Failed(message) => (message, 1),
            Self::PipeClosed => return ExitCode::SUCCESS,
        };
        console::note(format_args!("error: {message}"));
        ExitCode::from(code)
    }
}

impl From<yonder::Error> for Failure {
    fn from(error: yonder::Error) -> Self {
        Self::failed(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            _ => Self::failed(error),
        }
    }
}
