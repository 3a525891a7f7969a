//! Turns a grid of heights and slopes into a chunk's mesh, with morph targets and skirts.
//!
//! The loops run over whole arrays without branches, so that each vector level vectorises them.

use fearless_simd::{Level, f32x16, i32x16, prelude::*};

use crate::mesh::grid::{CELLS, EDGES, VERTICES, share_indices};
pub(super) use crate::mesh::grid::{GRID, SIDE};
use crate::mesh::{CompactMesh, CompactVertex, HORIZON, Mesh, Morph};
use crate::noise::dispatch;

const _: () = assert!(CELLS == super::ladder::CELLS);
/// The bytes of a chunk's mesh.
pub(super) const MESH_BYTES: usize = VERTICES * (2 * size_of::<[f32; 3]>() + size_of::<Morph>());
/// The bytes of a chunk's compact mesh.
pub(super) const COMPACT_BYTES: usize = VERTICES * size_of::<CompactVertex>();
/// Room around a plane, so that its first and last vertex can read a neighbour like any other.
const PAD: usize = 16;

/// One number per vertex.
#[repr(align(64))]
pub(super) struct Plane([f32; PAD + GRID + PAD]);

impl Plane {
    const ZERO: Self = Self([0.0; _]);

    #[inline(always)]
    pub fn values(&self) -> &[f32] {
        &self.0[PAD..PAD + GRID]
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.0[PAD..PAD + GRID]
    }

    #[inline(always)]
    pub fn lanes<S: Simd>(&self, simd: S, first: usize, shift: isize) -> f32x16<S> {
        f32x16::from_slice(simd, &self.0[(PAD + first).wrapping_add_signed(shift)..][..16])
    }
}

/// What the mesher reads, and the room it works in.
pub(super) struct Samples {
    pub heights: Plane,
    pub along_x: Plane,
    pub along_z: Plane,
    /// The heights that the parent gives its vertices, where they differ from `heights`.
    pub parent_heights: Plane,
    pub has_parent_heights: bool,
    up: Plane,
    halfway: [Plane; 4],
}

impl Samples {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            heights: Plane::ZERO,
            along_x: Plane::ZERO,
            along_z: Plane::ZERO,
            parent_heights: Plane::ZERO,
            has_parent_heights: false,
            up: Plane::ZERO,
            halfway: [Plane::ZERO; 4],
        })
    }
}

/// The column and the row of each vertex.
static PLACES: [[f32; GRID]; 2] = {
    let mut places = [[0.0; GRID]; 2];
    let mut index = 0;
    while index < GRID {
        places[0][index] = (index % SIDE) as f32;
        places[1][index] = (index / SIDE) as f32;
        index += 1;
    }
    places
};

/// Fills `mesh`, whose cells are `cell` metres wide, and gives its lowest and highest Y.
/// `skirts` are the depths on the north, south, west and east.
pub(super) fn build(
    level: Level,
    samples: &mut Samples,
    cell: f32,
    skirts: [f32; 4],
    mesh: &mut Mesh,
) -> [f32; 2] {
    share_indices(&mut mesh.indices);
    dispatch!(level, simd => fill(simd, samples, cell, skirts, mesh))
}

/// The same for a compact mesh.
pub(super) fn build_compact(
    level: Level,
    samples: &mut Samples,
    cell: f32,
    skirts: [f32; 4],
    mesh: &mut CompactMesh,
) -> [f32; 2] {
    mesh.cell = cell;
    mesh.vertices.resize(VERTICES, CompactVertex::default());
    dispatch!(level, simd => fill_compact(simd, samples, skirts, &mut mesh.vertices))
}

#[inline(always)]
fn fill_compact<S: Simd>(
    simd: S,
    samples: &mut Samples,
    skirts: [f32; 4],
    out: &mut [CompactVertex],
) -> [f32; 2] {
    prepare(simd, samples);
    let Samples { heights, along_x, along_z, up, halfway: [target, x, y, z], .. } = &*samples;
    let pack = |[x, y, z]: [&Plane; 3], index: usize| {
        let (x, y, z) = (x.values()[index], y.values()[index], z.values()[index]);
        let scale = HORIZON / (x.abs() + y + z.abs());
        let byte = |value: f32| (value * scale + 12_582_912.0).to_bits() & 0xFF;
        byte(x + z) | byte(x - z) << 8
    };
    let words: &mut [[u32; 3]] = bytemuck::cast_slice_mut(&mut out[..GRID]);
    for (index, out) in words[..GRID].iter_mut().enumerate() {
        let normals = pack([along_x, up, along_z], index) | pack([x, y, z], index) << 16;
        *out =
            [heights.values()[index].to_bits(), target.values()[index].to_bits(), normals.to_le()];
    }
    let [own, target] = [range(heights.values()), range(target.values())];
    let (mut lowest, highest) = (own[0].min(target[0]), own[1].max(target[1]));
    for (edge, ((first, stride), depth)) in EDGES.into_iter().zip(skirts).enumerate() {
        for step in 0..SIDE {
            let top = out[first + step * stride];
            let bottom = top.height.min(top.morph_height) - depth;
            out[GRID + edge * SIDE + step] =
                CompactVertex { height: bottom, morph_height: bottom, ..top };
            lowest = if bottom < lowest { bottom } else { lowest };
        }
    }
    [lowest, highest]
}

/// Turns the slopes into unit normals, and finds the parent's heights and normals.
#[inline(always)]
fn prepare<S: Simd>(simd: S, samples: &mut Samples) {
    let Samples { heights, along_x, along_z, parent_heights, has_parent_heights, up, halfway } =
        samples;
    for ((x, y), z) in
        along_x.values_mut().iter_mut().zip(up.values_mut()).zip(along_z.values_mut())
    {
        *y = 1.0 / (1.0 + *x * *x + *z * *z).sqrt();
        (*x, *z) = (-*x * *y, -*z * *y);
    }
    let parent_heights = if *has_parent_heights { &*parent_heights } else { &*heights };
    for (plane, halfway) in
        [parent_heights, along_x, up, along_z].into_iter().zip(halfway.iter_mut())
    {
        on_parent(simd, plane, halfway.values_mut());
    }
}

#[inline(always)]
fn fill<S: Simd>(
    simd: S,
    samples: &mut Samples,
    cell: f32,
    skirts: [f32; 4],
    mesh: &mut Mesh,
) -> [f32; 2] {
    prepare(simd, samples);
    let Samples { heights, along_x, along_z, up, halfway, .. } = &*samples;
    mesh.positions.resize(VERTICES, [0.0; 3]);
    mesh.normals.resize(VERTICES, [0.0; 3]);
    mesh.morphs.resize(VERTICES, bytemuck::Zeroable::zeroed());
    write_positions(heights.values(), cell, &mut mesh.positions[..GRID]);
    write_normals([along_x.values(), up.values(), along_z.values()], &mut mesh.normals[..GRID]);
    let [target, x, y, z] = halfway;
    write_morphs(
        [target.values(), x.values(), y.values(), z.values()],
        bytemuck::cast_slice_mut(&mut mesh.morphs[..GRID]),
    );

    let [own, target] = [range(heights.values()), range(target.values())];
    let (mut lowest, highest) = (own[0].min(target[0]), own[1].max(target[1]));
    for (edge, ((first, stride), depth)) in EDGES.into_iter().zip(skirts).enumerate() {
        for step in 0..SIDE {
            let (top, hem) = (first + step * stride, GRID + edge * SIDE + step);
            let ([x, y, z], morph) = (mesh.positions[top], mesh.morphs[top]);
            let bottom = y.min(morph.height) - depth;
            mesh.positions[hem] = [x, bottom, z];
            mesh.normals[hem] = mesh.normals[top];
            mesh.morphs[hem] = Morph { height: bottom, ..morph };
            lowest = if bottom < lowest { bottom } else { lowest };
        }
    }
    [lowest, highest]
}

/// The value at each vertex on the parent's triangles: halfway along the parent's edge through it.
#[inline(always)]
fn on_parent<S: Simd>(simd: S, plane: &Plane, out: &mut [f32]) {
    const LANES: usize = 16;
    let is_odd = i32x16::from_fn(simd, |lane| lane as i32 % 2).simd_gt(i32x16::splat(simd, 0));
    for column in (0..CELLS).step_by(LANES) {
        // The parent's vertex at or before each one of the last even row.
        let mut above = f32x16::splat(simd, 0.0);
        for at in (column..GRID).step_by(2 * SIDE) {
            let here = plane.lanes(simd, at, 0);
            let before = is_odd.select(plane.lanes(simd, at, -1), here);
            let after = is_odd.select(plane.lanes(simd, at, 1), here);
            if at >= SIDE {
                ((above + after) * 0.5).store_slice(&mut out[at - SIDE..][..LANES]);
            }
            ((before + after) * 0.5).store_slice(&mut out[at..][..LANES]);
            above = before;
        }
    }
    for (row, at) in (CELLS..GRID).step_by(SIDE).enumerate() {
        out[at] = 0.5 * (plane.values()[at - row % 2 * SIDE] + plane.values()[at + row % 2 * SIDE]);
    }
}

#[inline(always)]
fn write_positions(heights: &[f32], cell: f32, out: &mut [[f32; 3]]) {
    for (index, out) in out[..GRID].iter_mut().enumerate() {
        *out = [PLACES[0][index] * cell, heights[index], PLACES[1][index] * cell];
    }
}

#[inline(always)]
fn write_normals([x, y, z]: [&[f32]; 3], out: &mut [[f32; 3]]) {
    for (index, out) in out[..GRID].iter_mut().enumerate() {
        *out = [x[index], y[index], z[index]];
    }
}

#[inline(always)]
fn write_morphs([heights, x, y, z]: [&[f32]; 4], out: &mut [[u32; 2]]) {
    // Adding 1.5 × 2²³ rounds, and leaves the whole number in the low bits.
    let short = |value: f32| (value + 12_582_912.0).to_bits() & 0xFFFF;
    for (index, out) in out[..GRID].iter_mut().enumerate() {
        let (x, y, z) = (x[index], y[index], z[index]);
        let scale = 32_767.0 / (x * x + y * y + z * z).sqrt();
        let (x, z) = (short(x * scale), short(z * scale));
        *out = [
            heights[index].to_bits(),
            if cfg!(target_endian = "little") { x | z << 16 } else { x << 16 | z },
        ];
    }
}

#[inline(always)]
fn range(values: &[f32]) -> [f32; 2] {
    // Whole numbers that sort as the floats do, because their minimum vectorises and a float's does not.
    let flip = |bits: i32| bits ^ ((bits >> 31) & i32::MAX);
    let keys = values.iter().map(|value| flip(value.to_bits() as i32));
    let (low, high) =
        keys.fold((i32::MAX, i32::MIN), |(low, high), key| (low.min(key), high.max(key)));
    [low, high].map(|key| f32::from_bits(flip(key) as u32))
}
