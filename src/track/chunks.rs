//! A road as chunks, at up to three levels of detail.
//!
//! Every level is laid in the runs of the finest, with the same tiles and texture phase and the
//! same cross-section at each end. So levels meet with no crack, and swap with no slide.

use std::ops::Range;

use glam::DVec3;

use super::Road;
use super::road::Layout;
use super::shape::SPANS;
use super::stretch::Stretch;
use crate::collide::Part;
use crate::error::{Error, Result, WORLD_LIMIT};
use crate::mesh::Mesh;
use crate::path::Span;
use crate::piece::{Canvas, Look, Run, Theme};
use crate::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use crate::surface::Rect;

struct Level {
    /// Metres. The coarsest is less than the gap between deck and bed.
    tolerance: f64,
    /// How many times its tiles are drawn out.
    stretch: f64,
    pillar_sides: u32,
    /// Metres within which the next finer level replaces it. There a lamp post is under a pixel.
    split_distance: f64,
}

const LEVELS: [Level; 3] = [
    Level { tolerance: 0.01, stretch: 1.0, pillar_sides: 16, split_distance: 0.0 },
    Level { tolerance: 0.08, stretch: 6.0, pillar_sides: 6, split_distance: 600.0 },
    Level { tolerance: 0.2, stretch: 20.0, pillar_sides: 3, split_distance: 2500.0 },
];
/// Chunks of an endless track to each one of the next level. The top level is a whole leg.
const BRANCHES: i64 = 4;
const TOP: u8 = 2;
/// Spans to a chunk of its finest level.
const FINEST: usize = SPANS / (BRANCHES * BRANCHES) as usize;
/// A vertex with its UV and its share of the indices.
const VERTEX_BYTES: f64 = 44.0;

/// About how many bytes `spans` take at a level.
pub(super) fn estimate_bytes(theme: &Theme, spans: &[Span], level: usize) -> usize {
    let Level { tolerance, stretch, pillar_sides, .. } = LEVELS[level];
    let pillars_per_metre = f64::from(4 * pillar_sides) / 24.0;
    let vertices = |span: &Span| {
        span.length
            * (theme.piece(span.variant).vertices_per_metre(span, tolerance, stretch)
                + pillars_per_metre)
    };
    (spans.iter().map(vertices).sum::<f64>() * VERTEX_BYTES) as usize
}

/// The leg and the spans of a chunk of an endless track, if there is such a chunk.
fn leg_spans(key: ChunkKey) -> Option<(i64, Range<usize>)> {
    let to_a_leg = BRANCHES.pow(TOP.checked_sub(key.level)?.into());
    let (part, count) = (key.x.rem_euclid(to_a_leg) as usize, SPANS / to_a_leg as usize);
    (key.x.unsigned_abs() < WORLD_LIMIT as u64)
        .then_some((key.x.div_euclid(to_a_leg), part * count..(part + 1) * count))
}

impl ChunkSource for Road {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        let area = surroundings.area(f64::INFINITY);
        match &*self.layout {
            Layout::Authored(circuit) => circuit.part_tree.overlapping(&area, |index| {
                let (place, part) = circuit.parts[index].name;
                keys.push(ChunkKey::new(1, place, part));
            }),
            Layout::Endless(endless) => {
                keys.extend(endless.legs(&area).map(|leg| ChunkKey::new(TOP, leg, 0)))
            }
        }
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        let Some(level) = key.level.checked_sub(1) else {
            return;
        };
        match &*self.layout {
            Layout::Authored(_) => keys.push(ChunkKey { level, ..key }),
            Layout::Endless(_) => keys.extend((0..BRANCHES).map(|branch| ChunkKey {
                level,
                x: key.x.saturating_mul(BRANCHES).saturating_add(branch),
                ..key
            })),
        }
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        let level = usize::from(key.level);
        let known = match &*self.layout {
            Layout::Authored(circuit) => (circuit.part((key.x, key.z)))
                .and_then(|part| Some((part.footprint, *part.bytes.get(level)?, part.revision))),
            Layout::Endless(endless) => leg_spans(key).map(|(leg, spans)| {
                let (placement, bytes) =
                    (endless.placement(leg), endless.bytes[level] * spans.len() / SPANS);
                (placement.tree.around(spans).shifted(placement.gates[0]), bytes, endless.revision)
            }),
        };
        // A key from before an edit may name a chunk that is gone.
        known.map_or(
            ChunkPlan::new(Rect::around([2.0 * WORLD_LIMIT; 2], 0.0), 0),
            |(footprint, bytes, revision)| ChunkPlan {
                split_distance: LEVELS[level].split_distance,
                revision: self.revision_among_neighbours(revision, &footprint),
                ..ChunkPlan::new(footprint, bytes)
            },
        )
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        let missing =
            || Error::invalid("key", format_args!("is {key}, which this track does not have"));
        let level = LEVELS.get(usize::from(key.level)).ok_or_else(missing)?;
        match &*self.layout {
            Layout::Authored(circuit) => {
                let spans = circuit.part((key.x, key.z)).ok_or_else(missing)?.spans.clone();
                self.lay(&circuit.stretch(), spans.len(), spans, level, data)
            }
            Layout::Endless(endless) => {
                let (leg, spans) = leg_spans(key).ok_or_else(missing)?;
                endless.with_leg(&endless.placement(leg), |leg| {
                    self.lay(leg, FINEST, spans, level, data)
                })
            }
        }
    }
}

impl Road {
    /// Lays `spans` in runs of `run`.
    fn lay(
        &self,
        stretch: &Stretch,
        run: usize,
        spans: Range<usize>,
        level: &Level,
        data: &mut ChunkData,
    ) -> Result<()> {
        let origin: DVec3 = stretch.spans[(spans.start + spans.end) / 2].point[0].round();
        (data.origin, data.part) = (origin.into(), Part::Track);
        for start in spans.clone().step_by(run) {
            let run = Run {
                spans: &stretch.spans[start..start + run],
                caps: [stretch.guards[start].caps[0], stretch.guards[start + run - 1].caps[1]],
                origin,
                tolerance: level.tolerance,
                stretch: level.stretch,
            };
            self.theme.lay_run(&run, data)?;
        }
        let pillars = stretch.pillars[spans].as_flattened().iter().flatten();
        for pillar in pillars.filter(|pillar| self.has_room_for(pillar)) {
            pillar.add_to(
                data.mesh_for(Look::textured(self.theme.pillar())),
                origin,
                level.pillar_sides,
            );
        }
        Ok(())
    }
}

impl Canvas for ChunkData {
    fn meshes(&mut self) -> &mut [Mesh] {
        self.meshes_mut()
    }

    fn add(&mut self) -> &mut Mesh {
        self.add_mesh()
    }
}
