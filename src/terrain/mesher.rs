//! Turns a grid of heights and slopes into a chunk's mesh, with morph targets and skirts.
//!
//! The loops run over whole arrays without branches, so that each vector level vectorises them.

use std::sync::LazyLock;

use fearless_simd::Level;

use super::ladder::CELLS;
use crate::mesh::{Mesh, Morph};
use crate::noise::dispatch;

/// Vertices along a chunk's side.
pub(super) const SIDE: usize = CELLS + 1;
/// Vertices of the surface, X fastest. The skirts follow them.
pub(super) const GRID: usize = SIDE * SIDE;
const VERTICES: usize = GRID + 4 * SIDE;
/// The bytes of a chunk's mesh.
pub(super) const MESH_BYTES: usize = VERTICES * (2 * size_of::<[f32; 3]>() + size_of::<Morph>());
/// Room before and after a plane, so that every vertex can read all its neighbours.
const PAD: usize = 48;
const _: () = assert!(PAD > SIDE);

/// One number per vertex.
#[repr(align(64))]
pub(super) struct Plane([f32; GRID + 2 * PAD]);

impl Plane {
    const ZERO: Self = Self([0.0; GRID + 2 * PAD]);

    #[inline(always)]
    pub fn values(&self) -> &[f32] {
        self.shifted(0)
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.0[PAD..PAD + GRID]
    }

    #[inline(always)]
    fn shifted(&self, by: isize) -> &[f32] {
        &self.0[PAD.wrapping_add_signed(by)..][..GRID]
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

/// For each vertex, all ones if its column is odd, and the same for its row.
static ODD: [[u32; GRID]; 2] = {
    let mut odd = [[0; GRID]; 2];
    let mut index = 0;
    while index < GRID {
        odd[0][index] = (index % SIDE % 2) as u32 * u32::MAX;
        odd[1][index] = (index / SIDE % 2) as u32 * u32::MAX;
        index += 1;
    }
    odd
};

/// The first vertex and the stride of the north, south, west and east edges.
const EDGES: [(usize, usize); 4] = [(0, 1), (CELLS * SIDE, 1), (0, SIDE), (CELLS, SIDE)];

static INDICES: LazyLock<Vec<u16>> = LazyLock::new(|| {
    let mut indices = Vec::new();
    // Narrow bands keep the last row's vertices in a GPU's cache.
    for band in (0..CELLS).step_by(8) {
        for corner in
            (0..CELLS).flat_map(|row| (band..band + 8).map(move |column| row * SIDE + column))
        {
            indices.extend([
                corner,
                corner + SIDE,
                corner + SIDE + 1,
                corner,
                corner + SIDE + 1,
                corner + 1,
            ]);
        }
    }
    for (edge, (first, stride)) in EDGES.into_iter().enumerate() {
        for step in 0..CELLS {
            let (top, hem) = (first + step * stride, GRID + edge * SIDE + step);
            let (mut from, mut to) = ([top, hem], [top + stride, hem + 1]);
            if edge == 1 || edge == 2 {
                std::mem::swap(&mut from, &mut to);
            }
            indices.extend([from[0], to[0], to[1], from[0], to[1], from[1]]);
        }
    }
    indices.into_iter().map(|index| index as u16).collect()
});

/// Fills `mesh`, whose cells are `cell` metres wide, and gives its lowest and highest Y.
/// `skirts` are the depths on the north, south, west and east.
pub(super) fn build(
    level: Level,
    samples: &mut Samples,
    cell: f32,
    skirts: [f32; 4],
    mesh: &mut Mesh,
) -> [f32; 2] {
    mesh.indices.share(&INDICES);
    dispatch!(level, _simd => fill(samples, cell, skirts, mesh))
}

#[inline(always)]
fn fill(samples: &mut Samples, cell: f32, skirts: [f32; 4], mesh: &mut Mesh) -> [f32; 2] {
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
        on_parent(plane, halfway.values_mut());
    }

    mesh.positions.resize(VERTICES, [0.0; 3]);
    mesh.normals.resize(VERTICES, [0.0; 3]);
    mesh.morphs.resize(VERTICES, bytemuck::Zeroable::zeroed());
    write_positions(heights.values(), cell, &mut mesh.positions[..GRID]);
    write_normals([along_x.values(), up.values(), along_z.values()], &mut mesh.normals[..GRID]);
    let [target, x, y, z] = &*halfway;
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
fn on_parent(plane: &Plane, out: &mut [f32]) {
    const ROW: isize = SIDE as isize;
    let pick = |odd: u32, if_odd: f32, if_even: f32| {
        f32::from_bits(if_odd.to_bits() & odd | if_even.to_bits() & !odd)
    };
    for (index, out) in out[..GRID].iter_mut().enumerate() {
        let across = |by: isize| plane.shifted(-by)[index] + plane.shifted(by)[index];
        let (odd_column, odd_row) = (ODD[0][index], ODD[1][index]);
        *out = 0.5
            * pick(
                odd_row,
                pick(odd_column, across(ROW + 1), across(ROW)),
                pick(odd_column, across(1), across(0)),
            );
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
