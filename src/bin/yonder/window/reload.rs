//! Loads the world file again whenever it is saved, on a thread, so that no frame waits for it.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};

use yonder::World;

use crate::failure::{Failure, Outcome};
use crate::world_args::WorldArgs;

/// How often the file is looked at. It is read once it has stayed the same for this long, since an
/// editor may save in several steps.
const INTERVAL: Duration = Duration::from_millis(150);

pub struct Watcher {
    loaded: Receiver<Result<World, String>>,
    /// Dropping it ends the thread.
    _stop: Sender<()>,
}

impl Watcher {
    /// `None` for a preset, which has no file.
    pub fn new(source: WorldArgs) -> Outcome<Option<Self>> {
        let Some(path) = source.file().map(Path::to_owned) else {
            return Ok(None);
        };
        let (results, loaded) = mpsc::channel();
        let (stop, stopped) = mpsc::channel();
        let mut read = stamp(&path);
        let watch = move || {
            let mut seen = read;
            while stopped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                let before = std::mem::replace(&mut seen, stamp(&path));
                if seen == before && seen != read {
                    read = seen;
                    let _ = results.send(source.load().map_err(|failure| match failure {
                        Failure::Usage(message) | Failure::Failed(message) => message,
                        Failure::PipeClosed => format!("{} cannot be read", path.display()),
                    }));
                }
            }
        };
        std::thread::Builder::new().name("reload".into()).spawn(watch)?;
        Ok(Some(Self { loaded, _stop: stop }))
    }

    /// The world of a save not yet asked for, or what is wrong with it.
    pub fn poll(&self) -> Option<Result<World, String>> {
        self.loaded.try_recv().ok()
    }
}

/// What tells one save of a file from another.
pub type Stamp = (SystemTime, u64);

pub fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
