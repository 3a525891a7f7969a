//! The landscape as a quadtree of chunks.

use std::cell::Cell;

use super::Landscape;
use super::ladder::{CELLS, ROOT_LEVEL, ROOT_SIZE, chunk_size, coarsest_across, footprint};
use super::landscape::View;
use super::mesher::{self, COMPACT_BYTES, GRID, MESH_BYTES, Plane, SIDE, Samples};
use super::scatter_field::MAX_CLEARANCE;
use super::survey::Survey;
use crate::collide::{Part, not_finite};
use crate::error::{Error, Result, WORLD_LIMIT};
use crate::mesh::grid::EDGES;
use crate::noise::{hash, vector_level};
use crate::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use crate::surface::earthwork::REACH;
use crate::surface::{Rect, Sample, SampleGrid, grid_point};

/// Metres. A chunk this far above or below the terrain's base gets an origin near its own height,
/// since `f32` would no longer hold a millimetre.
const LIFT_STEP: f64 = 8192.0;
/// How far under a deck a vertex is held, in cells: enough for a depth buffer where that level is seen.
const DECK_CLEARANCE: f64 = 0.02;
/// Cells from a point of an edge to a deck that may hold down the vertex at either end.
const HELD_CELLS: f64 = 2.5;
/// Metres: from this width, a cell's error in a cutting may be all of its depth.
const WALL_CELL: f64 = 7.0;

struct Scratch {
    samples: Box<Samples>,
    exact: Vec<Sample>,
    ceilings: Vec<f64>,
}

thread_local! {
    static SCRATCH: Cell<Option<Scratch>> = const { Cell::new(None) };
}

/// The area whose earthworks can change a chunk: the parent's triangles, and room for scatter.
fn surroundings(square: &Rect) -> Rect {
    square.grown(3.0 * square.size()[0] / CELLS as f64 + MAX_CLEARANCE)
}

/// The grid lines of a chunk's north, south, west and east edges.
fn edge_lines(key: ChunkKey) -> [i64; 4] {
    [key.z, key.z + 1, key.x, key.x + 1]
}

/// The widest cell of any neighbour across a line.
fn widest_cell(key: ChunkKey, line: i64) -> f64 {
    chunk_size(coarsest_across(key.level, line)) / CELLS as f64
}

/// The area whose earthworks can change a chunk or its skirts.
fn neighbourhood(key: ChunkKey) -> Rect {
    let widest = edge_lines(key).map(|line| widest_cell(key, line)).into_iter().fold(0.0, f64::max);
    surroundings(&footprint(key)).union(&footprint(key).grown(HELD_CELLS * widest))
}

impl Landscape {
    /// Deep enough for a coarse neighbour that has a vertex in a cutting, or held under a deck.
    fn skirt_depths(&self, key: ChunkKey, samples: &Samples, base: f64) -> [f32; 4] {
        let mut depths = edge_lines(key).map(|line| self.ladder().skirt_depth(key.level, line));
        for earthwork in self.earthworks.touching(&neighbourhood(key)).iter() {
            let edges = edge_lines(key).into_iter().zip(EDGES).zip(&mut depths);
            for ((line, (first, stride)), depth) in edges {
                let cell = widest_cell(key, line);
                let area = footprint(key).grown(HELD_CELLS * cell);
                if cell >= 1.0 && earthwork.touches(&area) {
                    let edge = samples.heights.values()[first..].iter().step_by(stride).take(SIDE);
                    let top = base + f64::from(edge.copied().fold(f32::MIN, f32::max));
                    let floor =
                        earthwork.levels(&area.grown(REACH)).low - 2.0 * DECK_CLEARANCE * cell;
                    // A small cell takes in only a part of a cutting's wall.
                    let share = (cell / WALL_CELL * cell / WALL_CELL).min(1.0);
                    *depth += (share * (top - floor).max(0.0)) as f32;
                }
            }
        }
        depths
    }

    fn build_ground(
        &self,
        key: ChunkKey,
        view: &View<'_>,
        scratch: &mut Scratch,
        data: &mut ChunkData,
    ) -> Result<()> {
        let (square, ladder) = (footprint(key), self.ladder());
        let (size, cell) = (chunk_size(key.level), chunk_size(key.level) / CELLS as f64);
        let Samples { heights, along_x, along_z, has_parent_heights, .. } = &mut *scratch.samples;
        view.natural.noise.grid(
            square.min,
            cell,
            [SIDE; 2],
            [heights, along_x, along_z].map(Plane::values_mut),
        );
        *has_parent_heights = false;
        let base =
            if view.is_noise { view.natural.base } else { scratch.reshape(view, &square)? };
        let held = if view.has_earthworks() { scratch.hold_down(view, &square, base) } else { 0.0 };
        let (vectors, samples) = (vector_level()?, &mut *scratch.samples);
        if key.level > 0 {
            let roughness = Survey { samples, view, square, base }.roughness(vectors, held);
            data.set_split_distance(ladder.split_distance(key.level, roughness) as f32);
        }

        let skirts = self.skirt_depths(key, samples, base);
        let [lowest, highest] = if data.is_compact() {
            mesher::build_compact(vectors, samples, cell as f32, skirts, data.add_compact_mesh())
        } else {
            mesher::build(vectors, samples, cell as f32, skirts, data.add_used_mesh())
        };
        data.vouch([[0.0, lowest, 0.0], [size as f32, highest, size as f32]]);
        data.origin = [square.min[0], base, square.min[1]];
        data.part = Part::Terrain;
        data.set_morph_range(ladder.morph_range(key.level));
        Ok(())
    }
}

impl Scratch {
    /// Applies everything but the noise to the samples, and gives the height they are relative to.
    fn reshape(&mut self, view: &View<'_>, square: &Rect) -> Result<f64> {
        let (samples, cell) = (&mut *self.samples, square.size()[0] / CELLS as f64);
        self.exact.clear();
        self.exact.extend((0..GRID).map(|index| {
            let noise = [&samples.heights, &samples.along_x, &samples.along_z]
                .map(|plane| plane.values()[index]);
            view.natural.sample_of(noise)
        }));
        view.reshape_grid(square, SIDE, &mut self.exact);

        // Slopes are squared in `f32`, so they must stay well under its limit.
        let is_sound = |sample: &Sample| {
            sample.height.abs() <= WORLD_LIMIT && sample.gradient.length_squared() < 1e30
        };
        if let Some(index) = self.exact.iter().position(|sample| !is_sound(sample)) {
            let [x, z] = grid_point(square.min, cell, SIDE, index);
            if !self.exact[index].is_finite() {
                return Err(not_finite(x, z));
            }
            let message = format!(
                "the terrain function leaves the world's ±{WORLD_LIMIT:e} m at x = {x}, z = {z}"
            );
            return Err(Error::new(crate::ErrorKind::Source, message));
        }
        let level = view.natural.base
            + ((self.exact[GRID / 2].height - view.natural.base) / LIFT_STEP).trunc() * LIFT_STEP;
        for (index, sample) in self.exact.iter().enumerate() {
            samples.heights.values_mut()[index] = (sample.height - level) as f32;
            samples.along_x.values_mut()[index] = sample.gradient.x as f32;
            samples.along_z.values_mut()[index] = sample.gradient.y as f32;
        }
        Ok(level)
    }

    /// Holds the vertices under the decks near them, and gives the most by which that lowers one
    /// that is open to the sky.
    fn hold_down(&mut self, view: &View<'_>, square: &Rect, base: f64) -> f64 {
        let (samples, cell) = (&mut *self.samples, square.size()[0] / CELLS as f64);
        let find_ceilings = |ceilings: &mut Vec<f64>, stride: usize, reach: f64| {
            let (step, side) = (cell * stride as f64, CELLS / stride + 1);
            ceilings.clear();
            ceilings.resize(side * side, f64::INFINITY);
            view.lower_ceilings(&SampleGrid { corner: square.min, step, side }, reach, ceilings);
        };
        samples.has_parent_heights = true;
        samples.parent_heights.values_mut().copy_from_slice(samples.heights.values());
        let mut is_any_held = false;
        for (stride, plane) in [(1, &mut samples.heights), (2, &mut samples.parent_heights)] {
            let (step, side) = (cell * stride as f64, CELLS / stride + 1);
            // A triangle with all its corners under the deck is under it too.
            find_ceilings(&mut self.ceilings, stride, step * std::f64::consts::SQRT_2);
            let rows = plane.values_mut().chunks_exact_mut(SIDE).step_by(stride);
            for (heights, ceilings) in rows.zip(self.ceilings.chunks_exact(side)) {
                for (height, ceiling) in heights.iter_mut().step_by(stride).zip(ceilings) {
                    let highest = (ceiling - DECK_CLEARANCE * step - base) as f32;
                    if highest < *height {
                        (*height, is_any_held) = (highest, is_any_held || stride == 1);
                    }
                }
            }
        }
        if !is_any_held {
            return 0.0;
        }
        find_ceilings(&mut self.ceilings, 1, 0.0);
        let vertices = self.exact.iter().zip(samples.heights.values()).zip(&self.ceilings);
        let open = vertices.filter(|(_, ceiling)| ceiling.is_infinite());
        open.map(|((exact, &held), _)| exact.height - base - f64::from(held)).fold(0.0, f64::max)
    }
}

impl ChunkSource for Landscape {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        let area = surroundings.area(f64::INFINITY);
        let [low, high] = [area.min, area.max]
            .map(|corner| corner.map(|coordinate| (coordinate / ROOT_SIZE).floor() as i64));
        keys.extend(
            (low[1]..=high[1])
                .flat_map(|z| (low[0]..=high[0]).map(move |x| ChunkKey::new(ROOT_LEVEL, x, z))),
        );
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        if let Some(level) = key.level.checked_sub(1) {
            keys.extend((0..4).map(|quarter| {
                ChunkKey::new(level, 2 * key.x + quarter % 2, 2 * key.z + quarter / 2)
            }));
        }
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        let key = ChunkKey { level: key.level.min(ROOT_LEVEL), ..key };
        let (square, ladder) = (footprint(key), self.ladder());
        let scatter = self
            .seeded
            .scatter
            .iter()
            .map(|field| field.likely_bytes(&square, ladder.least_split(key.level)));
        let mut plan = ChunkPlan::new(square, MESH_BYTES + scatter.sum::<usize>());
        plan.compact_saving = (MESH_BYTES - COMPACT_BYTES) as u32;
        let edits = self.edits.revision(&square);
        let earthworks = self.earthwork_revision(&neighbourhood(key));
        plan.revision = hash(self.seeded.revision, [edits as i64, earthworks as i64]);
        plan.split_distance = ladder.least_split(key.level);
        plan
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        let is_inside =
            |index: i64| (index as f64 * chunk_size(key.level)).abs() < 1.5 * WORLD_LIMIT;
        if key.level > ROOT_LEVEL || !is_inside(key.x) || !is_inside(key.z) {
            return Err(Error::invalid(
                "key",
                format_args!("is {key}, which the terrain does not have"),
            ));
        }
        let square = footprint(key);
        let view = self.view(&surroundings(&square));
        // Taken, not borrowed: a user's function may panic, or build a chunk itself.
        let mut scratch = SCRATCH.take().unwrap_or_else(|| Scratch {
            samples: Samples::new(),
            exact: Vec::new(),
            ceilings: Vec::new(),
        });
        let built = self.build_ground(key, &view, &mut scratch, data);
        SCRATCH.set(Some(scratch));
        built?;
        // A host that schedules ordinary chunks by itself may go by their plans alone.
        let nearest = if data.is_compact() {
            data.split_distance().into()
        } else {
            self.ladder().least_split(key.level)
        };
        self.seeded.scatter.iter().for_each(|field| field.fill(&view, &square, nearest, data));
        Ok(())
    }
}
