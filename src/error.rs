//! The one error type, and the range checks that produce it.

use std::any::Any;
use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

/// The largest coordinate that any call accepts, in metres.
///
/// Every guarantee holds out to ±10⁹ m; the rest is room to look and drive beyond that.
pub const WORLD_LIMIT: f64 = 1.1e9;

/// A result whose error is Yonder's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, in a message that names the cause.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq)]
struct Details {
    kind: ErrorKind,
    message: String,
    setting: Option<String>,
}

/// The broad cause of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting or an argument is outside its legal range, or cannot work with another.
    Invalid,
    /// A function or chunk source of yours panicked, failed or returned NaN.
    Source,
    /// A file could not be read, understood or written.
    File,
    /// OpenGL refused a request.
    Graphics,
    /// The operating system refused a request, such as for a thread.
    System,
    /// A wait ran out of time.
    TimedOut,
}

impl Error {
    /// An error of your own, for a [`ChunkSource`](crate::stream::ChunkSource) or
    /// [`Collider`](crate::Collider) to return.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), setting: None }))
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The setting or argument to change, where one is to blame.
    pub fn setting(&self) -> Option<&str> {
        self.0.setting.as_deref()
    }

    /// Blames a setting; `problem` continues the sentence that starts with its name.
    #[cold]
    pub(crate) fn invalid(setting: &str, problem: impl Display) -> Self {
        let mut error = Self::new(ErrorKind::Invalid, format!("`{setting}` {problem}"));
        error.0.setting = Some(setting.to_owned());
        error
    }

    /// Puts where it happened in front of the message.
    #[cold]
    pub(crate) fn context(mut self, place: impl Display) -> Self {
        self.0.message = format!("{place}: {}", self.0.message);
        self
    }

    /// Blames the setting under the name that a file has for it.
    #[cfg(feature = "files")]
    pub(crate) fn renaming(mut self, setting: &str, name: &str) -> Self {
        if self.setting() == Some(setting) {
            self.0.message =
                self.0.message.replacen(&format!("`{setting}`"), &format!("`{name}`"), 1);
            self.0.setting = Some(name.to_owned());
        }
        self
    }

    #[cold]
    fn from_panic(who: &str, payload: &(dyn Any + Send)) -> Self {
        let text = payload.downcast_ref::<&str>().copied();
        let text = text.or(payload.downcast_ref::<String>().map(String::as_str));
        Self::new(ErrorKind::Source, format!("{who} panicked: {}", text.unwrap_or("no message")))
    }
}

/// Runs code that calls into the user's, and turns a panic into an error that blames `who`.
#[inline]
pub(crate) fn catch_panic<T>(who: &str, run: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(run))
        .unwrap_or_else(|payload| Err(Error::from_panic(who, payload.as_ref())))
}

/// Passes `value` through if it is in `range`, which NaN never is.
#[inline]
pub(crate) fn check_range<T: PartialOrd + Debug>(
    setting: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    let (low, high) = range.into_inner();
    Err(Error::invalid(setting, format_args!("is {value:?}; it must be from {low:?} to {high:?}")))
}

/// Passes `point` through if it is within [`WORLD_LIMIT`].
#[inline]
pub(crate) fn check_point<const N: usize>(setting: &str, point: [f64; N]) -> Result<[f64; N]> {
    if point.iter().all(|coordinate| coordinate.abs() <= WORLD_LIMIT) {
        return Ok(point);
    }
    Err(Error::invalid(
        setting,
        format_args!("is {point:?}; each coordinate must be a number within ±{WORLD_LIMIT:e} m"),
    ))
}
