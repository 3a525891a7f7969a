//! Meshes on the GPU, in buffers that are reused rather than freed.

use std::collections::VecDeque;

use bytemuck::cast_slice;
use glow::HasContext;
use rustc_hash::FxHashMap;

use super::object::{self, Gl, Owned};
use crate::error::Result;
use crate::mesh::{CompactMesh, CompactVertex, Indices, Instance, Mesh, Morph};

/// The GPU may still be reading a buffer for this many frames after its last draw.
const FRAMES_IN_FLIGHT: u64 = 3;
/// Spare bytes beyond which buffers are freed, one at a time.
const SPARE_LIMIT: usize = 48 << 20;

/// Attribute locations, as in the vertex shaders.
const POSITION: u32 = 0;
const NORMAL: u32 = 1;
const UV: u32 = 2;
const COLOR: u32 = 3;
const COARSE_HEIGHT: u32 = 4;
const COARSE_NORMAL: u32 = 5;
const INSTANCE: [u32; 3] = [6, 7, 8];

/// One buffer for all of a mesh's attributes and indices, and the vertex array that reads it.
struct Slot {
    array: Owned<glow::VertexArray>,
    buffer: Owned<glow::Buffer>,
    capacity: usize,
}

/// A location, its number of components and their type, its stride, and its offset if it is there.
type Attribute = (u32, i32, u32, i32, Option<i32>);

impl Slot {
    /// Has its vertex array read `attributes` from its buffer, which is bound, and nothing else.
    fn point_at(&self, gl: &Gl, attributes: &[Attribute], indices: glow::Buffer) {
        unsafe {
            gl.bind_vertex_array(Some(*self.array));
            for location in POSITION..=COARSE_NORMAL {
                gl.disable_vertex_attrib_array(location);
            }
            for &(location, size, kind, stride, offset) in attributes {
                if let Some(offset) = offset {
                    let normalized = kind == glow::SHORT;
                    gl.vertex_attrib_pointer_f32(location, size, kind, normalized, stride, offset);
                    gl.enable_vertex_attrib_array(location);
                }
            }
            for location in INSTANCE {
                gl.disable_vertex_attrib_array(location);
                gl.vertex_attrib_divisor(location, 1);
            }
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(indices));
            gl.bind_vertex_array(None);
        }
    }
}

/// An uploaded mesh.
pub(super) struct Geometry {
    slot: Slot,
    index_count: i32,
    index_type: u32,
    index_offset: i32,
    has_colors: bool,
    pub has_morphs: bool,
    /// Metres between vertices, if it is compact.
    pub cell: Option<f32>,
}

impl Geometry {
    pub fn triangles(&self) -> usize {
        self.index_count as usize / 3
    }

    pub fn draw(&self, gl: &Gl) {
        unsafe {
            gl.bind_vertex_array(Some(*self.slot.array));
            gl.draw_elements(glow::TRIANGLES, self.index_count, self.index_type, self.index_offset);
        }
    }

    /// Draws the copies in `range` of the instances that are bound to `ARRAY_BUFFER`.
    pub fn draw_copies(&self, gl: &Gl, range: std::ops::Range<usize>) {
        let stride = size_of::<Instance>() as i32;
        unsafe {
            gl.bind_vertex_array(Some(*self.slot.array));
            for (location, field) in INSTANCE.into_iter().zip([0, 16, 32]) {
                let offset = range.start as i32 * stride + field;
                gl.vertex_attrib_pointer_f32(location, 4, glow::FLOAT, false, stride, offset);
                gl.enable_vertex_attrib_array(location);
            }
            if !self.has_colors {
                gl.vertex_attrib_4_f32(COLOR, 1.0, 1.0, 1.0, 1.0);
            }
            let (count, copies) = (self.index_count, range.len() as i32);
            let (kind, offset) = (self.index_type, self.index_offset);
            gl.draw_elements_instanced(glow::TRIANGLES, count, kind, offset, copies);
        }
    }
}

pub(super) struct BufferPool {
    gl: Gl,
    /// By capacity, oldest first, each with the frame in which it was given back.
    spare: FxHashMap<usize, VecDeque<(Slot, u64)>>,
    spare_bytes: usize,
    shared_indices: FxHashMap<u64, Owned<glow::Buffer>>,
    frame: u64,
    /// In use and spare.
    pub bytes: usize,
}

impl BufferPool {
    pub fn new(gl: &Gl) -> Self {
        Self {
            gl: gl.clone(),
            spare: FxHashMap::default(),
            spare_bytes: 0,
            shared_indices: FxHashMap::default(),
            frame: 0,
            bytes: 0,
        }
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
    }

    /// Uploads a mesh that has passed [`Mesh::validate`].
    pub fn upload(&mut self, mesh: &Mesh) -> Result<Geometry> {
        let shared = self.shared_indices(&mesh.indices)?;
        let slot = self.take(mesh.bytes())?;
        let gl = &self.gl;
        let mut used = 0;
        let mut append = |bytes: &[u8]| {
            let offset = used;
            used += bytes.len() as i32;
            (!bytes.is_empty()).then(|| {
                unsafe { gl.buffer_sub_data_u8_slice(glow::ARRAY_BUFFER, offset, bytes) };
                offset
            })
        };
        let morphs = append(cast_slice(&mesh.morphs));
        let morph = size_of::<Morph>() as i32;
        let attributes = [
            (POSITION, 3, glow::FLOAT, 0, append(cast_slice(&mesh.positions))),
            (NORMAL, 3, glow::FLOAT, 0, append(cast_slice(&mesh.normals))),
            (UV, 2, glow::FLOAT, 0, append(cast_slice(&mesh.uvs))),
            (COLOR, 4, glow::FLOAT, 0, append(cast_slice(&mesh.colors))),
            (COARSE_HEIGHT, 1, glow::FLOAT, morph, morphs),
            (COARSE_NORMAL, 2, glow::SHORT, morph, morphs.map(|at| at + 4)),
        ];
        let (indices, index_offset) = match &shared {
            Some(shared) => (*shared, 0),
            None => (*slot.buffer, append(mesh.indices.as_bytes()).unwrap_or(0)),
        };
        slot.point_at(gl, &attributes, indices);
        Ok(Geometry {
            slot,
            index_count: mesh.indices.len() as i32,
            index_type: (mesh.indices.as_u16())
                .map_or(glow::UNSIGNED_INT, |_| glow::UNSIGNED_SHORT),
            index_offset,
            has_colors: !mesh.colors.is_empty(),
            has_morphs: morphs.is_some(),
            cell: None,
        })
    }

    pub fn upload_compact(&mut self, mesh: &CompactMesh) -> Result<Geometry> {
        let indices = self.shared_indices(mesh.indices())?.expect("the grid's indices are shared");
        let (slot, stride) = (self.take(mesh.bytes())?, size_of::<CompactVertex>() as i32);
        let (gl, bytes) = (&self.gl, cast_slice(mesh.vertices()));
        unsafe { gl.buffer_sub_data_u8_slice(glow::ARRAY_BUFFER, 0, bytes) };
        let attributes =
            [(POSITION, 2, glow::FLOAT, stride, Some(0)), (NORMAL, 4, glow::BYTE, stride, Some(8))];
        slot.point_at(gl, &attributes, indices);
        Ok(Geometry {
            slot,
            index_count: mesh.indices().len() as i32,
            index_type: glow::UNSIGNED_SHORT,
            index_offset: 0,
            has_colors: false,
            has_morphs: true,
            cell: Some(mesh.cell()),
        })
    }

    pub fn give_back(&mut self, Geometry { slot, .. }: Geometry) {
        self.spare_bytes += slot.capacity;
        let queue = self.spare.entry(slot.capacity).or_default();
        queue.push_back((slot, self.frame));
        if self.spare_bytes > SPARE_LIMIT {
            let queues = self.spare.iter_mut();
            let fullest = queues.max_by_key(|(capacity, queue)| **capacity * queue.len());
            if let Some((freed, _)) = fullest.and_then(|(_, queue)| queue.pop_front()) {
                self.spare_bytes -= freed.capacity;
                self.bytes -= freed.capacity;
            }
        }
    }

    /// A slot of at least `bytes`, with its buffer bound to `ARRAY_BUFFER`.
    fn take(&mut self, bytes: usize) -> Result<Slot> {
        // Eight sizes to each doubling: few enough to be reused, close enough to waste little.
        let capacity = bytes.next_multiple_of((bytes.next_power_of_two() / 16).max(1024));
        let size = i32::try_from(capacity)
            .map_err(|_| object::refused(format_args!("a mesh of {bytes} bytes is over 2 GiB")))?;
        let (slot, idle) = match self.spare.get_mut(&capacity).and_then(VecDeque::pop_front) {
            Some((slot, since)) => {
                self.spare_bytes -= capacity;
                (slot, self.frame >= since + FRAMES_IN_FLIGHT)
            }
            None => {
                let (array, buffer) = (object::vertex_array(&self.gl)?, object::buffer(&self.gl)?);
                self.bytes += capacity;
                (Slot { array, buffer, capacity }, false)
            }
        };
        unsafe {
            self.gl.bind_buffer(glow::ARRAY_BUFFER, Some(*slot.buffer));
            // Writing to a buffer in flight would wait for the GPU; fresh storage does not.
            if !idle {
                self.gl.buffer_data_size(glow::ARRAY_BUFFER, size, glow::STATIC_DRAW);
            }
        }
        Ok(slot)
    }

    fn shared_indices(&mut self, indices: &Indices) -> Result<Option<glow::Buffer>> {
        let Some(id) = indices.shared_id() else {
            return Ok(None);
        };
        if !self.shared_indices.contains_key(&id) {
            let (gl, bytes) = (&self.gl, indices.as_bytes());
            let buffer = object::buffer(gl)?;
            unsafe {
                gl.bind_buffer(glow::ARRAY_BUFFER, Some(*buffer));
                gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, glow::STATIC_DRAW);
            }
            self.shared_indices.insert(id, buffer);
        }
        Ok(self.shared_indices.get(&id).map(|buffer| **buffer))
    }
}
