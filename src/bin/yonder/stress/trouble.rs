//! A world whose builds can be made to panic and to stall.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use yonder::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use yonder::{Result, World};

pub const STAGED: &str = "a staged fault";
const STALL: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub struct Troubled {
    pub world: World,
    /// Counts the builds, if there is to be trouble.
    builds: Option<Arc<AtomicU64>>,
}

impl Troubled {
    pub fn new(world: World, is_faulty: bool) -> Self {
        Self { world, builds: is_faulty.then(Arc::default) }
    }
}

impl ChunkSource for Troubled {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        self.world.roots(surroundings, keys);
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        self.world.children(key, keys);
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        self.world.plan(key)
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        match self.builds.as_ref().map(|builds| builds.fetch_add(1, Ordering::Relaxed) % 100) {
            // It unwinds as `panic!` does, but prints nothing.
            Some(33) => std::panic::resume_unwind(Box::new(STAGED)),
            Some(83) => std::thread::sleep(STALL),
            _ => {}
        }
        self.world.build(key, data)
    }
}
