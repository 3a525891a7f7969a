//! The layout that every terrain chunk shares: a square of vertices, and then the hems of its four
//! skirts.

use std::sync::LazyLock;

use super::Indices;

/// Cells along a side.
pub(crate) const CELLS: usize = 32;
/// Vertices along a side.
pub(crate) const SIDE: usize = CELLS + 1;
/// Vertices of the surface, X fastest.
pub(crate) const GRID: usize = SIDE * SIDE;
/// Those of the surface and of the hems.
pub(crate) const VERTICES: usize = GRID + 4 * SIDE;
/// The first vertex and the stride of the north, south, west and east edges, in the hems' order.
pub(crate) const EDGES: [(usize, usize); 4] = [(0, 1), (CELLS * SIDE, 1), (0, SIDE), (CELLS, SIDE)];

/// The vertex of the surface that has the same X and Z as `vertex`.
pub(crate) const fn surface_vertex(vertex: usize) -> usize {
    let Some(hem) = vertex.checked_sub(GRID) else {
        return vertex;
    };
    let (first, stride) = EDGES[hem / SIDE];
    first + hem % SIDE * stride
}

/// The triangles of the surface and of the skirts.
pub(crate) fn indices() -> &'static Indices {
    static INDICES: LazyLock<Indices> = LazyLock::new(|| {
        let mut indices = Indices::default();
        share_indices(&mut indices);
        indices
    });
    &INDICES
}

/// Makes `indices` the same as [`indices`], and keeps their memory.
pub(crate) fn share_indices(indices: &mut Indices) {
    static CORNERS: LazyLock<Vec<u16>> = LazyLock::new(corners);
    indices.share(&CORNERS);
}

fn corners() -> Vec<u16> {
    let mut corners = Vec::new();
    // Narrow bands keep the last row's vertices in a GPU's cache.
    for band in (0..CELLS).step_by(8) {
        for at in (0..CELLS).flat_map(|row| (band..band + 8).map(move |column| row * SIDE + column))
        {
            corners.extend([at, at + SIDE, at + SIDE + 1, at, at + SIDE + 1, at + 1]);
        }
    }
    for (edge, (first, stride)) in EDGES.into_iter().enumerate() {
        for step in 0..CELLS {
            let (top, hem) = (first + step * stride, GRID + edge * SIDE + step);
            let (mut from, mut to) = ([top, hem], [top + stride, hem + 1]);
            if edge == 1 || edge == 2 {
                std::mem::swap(&mut from, &mut to);
            }
            corners.extend([from[0], to[0], to[1], from[0], to[1], from[1]]);
        }
    }
    corners.into_iter().map(|corner| corner as u16).collect()
}
