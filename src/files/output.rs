//! Writing a file whole or not at all: to a temporary file beside it, which then takes its name.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::input::{fault, folder_of, in_file};
use crate::error::{Error, Result};

/// Writes `bytes` to `path`, whole or not at all: on any failure, what was there stays.
pub fn write_whole(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<()> {
    Staged::new(path.as_ref(), |file| file.write_all(bytes.as_ref()))?.commit()
}

/// A finished file that has not yet taken its name. Dropping it leaves no trace.
pub(super) struct Staged {
    file: NamedTempFile,
    path: PathBuf,
}

fn unwritable(cause: io::Error) -> Error {
    fault(format_args!("cannot be written: {cause}"))
}

impl Staged {
    /// Writes what is to become `path`.
    pub fn new(
        path: &Path,
        write: impl FnOnce(&mut BufWriter<&fs::File>) -> io::Result<()>,
    ) -> Result<Self> {
        in_file(path, || {
            // Through a link, it is the file at the far end that is replaced.
            let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
            let old = fs::metadata(&path).ok();
            let folder = folder_of(&path);
            match &old {
                Some(old) if !old.is_file() => return Err(fault("is a folder or a device")),
                Some(old) if old.permissions().readonly() => return Err(fault("is read-only")),
                None if !folder.is_dir() => {
                    return Err(fault("cannot be written: its folder does not exist"));
                }
                _ => {}
            }
            // Made as any new file is: tempfile's own would be readable by its owner alone.
            let file = tempfile::Builder::new()
                .prefix(".yonder-")
                .make_in(folder, |path| fs::File::create_new(path))
                .map_err(unwritable)?;
            let fill = || {
                let mut writer = BufWriter::with_capacity(1 << 16, file.as_file());
                write(&mut writer)?;
                writer.flush()?;
                if let Some(old) = old {
                    file.as_file().set_permissions(old.permissions())?;
                }
                file.as_file().sync_all()
            };
            fill().map_err(unwritable)?;
            Ok(Self { file, path })
        })
    }

    /// Gives the file its name, in one step.
    pub fn commit(self) -> Result<()> {
        let Self { file, path } = self;
        in_file(&path, || match file.persist(&path) {
            Ok(_) => Ok(()),
            Err(failure) => Err(unwritable(failure.error)),
        })
    }
}
