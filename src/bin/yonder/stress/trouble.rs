//! A world whose builds can be made to panic and to stall.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use yonder::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use yonder::{Result, World};

pub const STAGED: &str = "a staged fault";
const STALL: Duration = Duration::from_millis(50);

#[derive(Clone)]
pub struct Troubled {
    pub world: World,
    is_faulty: Arc<AtomicBool>,
    /// Counts the builds while there is trouble.
    builds: Arc<AtomicU64>,
}

impl Troubled {
    pub fn new(world: World) -> Self {
        Self { world, is_faulty: Arc::default(), builds: Arc::default() }
    }

    /// For its clones too.
    pub fn set_faulty(&self, is_faulty: bool) {
        self.is_faulty.store(is_faulty, Ordering::Relaxed);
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
        let is_faulty = self.is_faulty.load(Ordering::Relaxed);
        match is_faulty.then(|| self.builds.fetch_add(1, Ordering::Relaxed) % 100) {
            // It unwinds as `panic!` does, but prints nothing.
            Some(8) => std::panic::resume_unwind(Box::new(STAGED)),
            Some(58) => std::thread::sleep(STALL),
            _ => {}
        }
        self.world.build(key, data)
    }
}
