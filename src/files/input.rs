//! The one place that opens a file for reading: regular files only, and none over its limit.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};

pub(super) const MIB: u64 = 1 << 20;

/// A fault in a file. The reader that knows the file's name puts it in front, with [`in_file`].
#[cold]
pub(super) fn fault(problem: impl Display) -> Error {
    Error::new(ErrorKind::File, problem.to_string())
}

/// A fault on a line, counted from 1.
#[cold]
pub(super) fn fault_at(line: usize, problem: impl Display) -> Error {
    fault(format_args!("line {line}: {problem}"))
}

/// Runs a reader or writer, and names the file in its error.
pub(super) fn in_file<T>(path: &Path, run: impl FnOnce() -> Result<T>) -> Result<T> {
    run().map_err(|error| error.context(path.display()))
}

/// Refuses a count that is over a reader's limit.
pub(super) fn check_limit(count: usize, limit: usize, things: &str) -> Result<()> {
    if count > limit {
        return Err(fault(format_args!("has more than {limit} {things}, which is the limit")));
    }
    Ok(())
}

/// Text from a file, made short and safe to print on a terminal.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let printable = |c: char| if c.is_control() { '?' } else { c };
    let start: String = text.chars().take(LONGEST).map(printable).collect();
    let more = text.chars().nth(LONGEST).map_or("", |_| "…");
    format!("`{start}{more}`")
}

/// The name's ending in lower case, or nothing.
pub(super) fn extension(path: &Path) -> String {
    let ending = path.extension().unwrap_or_default();
    ending.to_string_lossy().to_lowercase()
}

/// The whole of a regular file of at most `limit` bytes.
pub(super) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |cause| fault(format_args!("cannot be read: {cause}"));
    // Asked before opening, because opening a pipe waits for its writer.
    let metadata = fs::metadata(path).map_err(unreadable)?;
    let size = metadata.len();
    if metadata.is_dir() {
        return Err(fault("is a folder, not a file"));
    } else if !metadata.is_file() {
        return Err(fault("is a device or a pipe; only regular files are read"));
    } else if size == 0 {
        return Err(fault("is empty"));
    } else if size > limit {
        return Err(fault(format_args!(
            "is {} MiB; the limit for this kind of file is {} MiB",
            size.div_ceil(MIB),
            limit / MIB
        )));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    File::open(path)
        .and_then(|file| file.take(size).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

/// The path that `name`, found in the file at `from`, stands for. It is never a network address.
pub(super) fn resolve(from: &Path, name: &str) -> Result<PathBuf> {
    // Files made on Windows use backslashes.
    let local = name.replace('\\', "/");
    if local.contains("://") || local.starts_with("//") || local.starts_with("/??/") {
        return Err(fault(format_args!(
            "{} is a network address, and Yonder fetches nothing; save it beside this file",
            quoted(name)
        )));
    }
    if local.is_empty() || local.contains(char::is_control) {
        return Err(fault(format_args!(
            "{} is not a file name; in double quotes, write / or \\\\ between folders",
            quoted(name)
        )));
    }
    Ok(from.parent().unwrap_or(Path::new("")).join(local))
}

/// As [`resolve`], for the parts of a model. Exporters write paths from the artist's machine, in
/// any case, so where there is no such file, one of that name beside the model will do.
pub(super) fn resolve_part(from: &Path, name: &str) -> Result<PathBuf> {
    let path = resolve(from, name)?;
    let Some(wanted) = path.file_name().filter(|_| !path.exists()) else {
        return Ok(path);
    };
    let lookalike = |sibling: &Path| {
        let entries = fs::read_dir(folder_of(sibling)).ok()?.flatten();
        let alike = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(wanted));
        alike.map(|entry| entry.path()).min()
    };
    let found = lookalike(&path).or_else(|| lookalike(from));
    Ok(found.unwrap_or(path))
}

/// The folder that holds `path`, in a form that can be opened.
pub(super) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}
