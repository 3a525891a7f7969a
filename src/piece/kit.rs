//! What the built-in themes share: one deck on two girders, and the means to dress it.

use std::sync::Arc;

use glam::{DVec2, Vec3};

use super::Piece;
use super::ribbon::Ribbon;
use super::tiles::Tile;
use super::widen::Widening;
use crate::mesh::{Material, Mesh, Model, Texture, Transparency};
use crate::noise::{hash, unit};
use crate::path::Variant;

/// Metres from the middle to the inside of a wall, before widening.
pub(super) const HALF_WIDTH: f64 = 6.0;
/// Metres from the middle to the shoulder, which keeps its width.
pub(super) const SHOULDER: f64 = 4.5;
/// Metres from the middle to the outside of a wall.
pub(super) const OUTSIDE: f64 = 6.5;
/// Metres: above the centre of any marble that fits the road.
pub(super) const WALL_HEIGHT: f64 = 1.5;
/// Metres to one repeat of the deck's and the walls' textures.
pub(super) const REPEAT: f64 = 12.0;
/// The left girder, from the outside of the deck to under its shoulder.
const GIRDER: [[f64; 2]; 4] = [[OUTSIDE, 0.0], [OUTSIDE, -0.9], [4.9, -0.9], [SHOULDER, -0.3]];
/// Strips across the middle. More of them follow a change of bank with fewer cross-sections.
const STRIPS: usize = 6;
/// Metres to one repeat of the grating.
const GRATE_REPEAT: f64 = 1.5;

pub(super) type Paint = Option<Arc<Material>>;

/// The materials of one theme.
pub(super) struct Kit {
    /// U runs from the right wall to the left.
    pub deck: Paint,
    pub grate: Paint,
    /// U runs up the inside (to 0.4), over the top (to 0.6) and down the outside.
    pub wall: Paint,
    pub girder: Paint,
}

impl Kit {
    /// A piece with `trim` every `length` metres.
    pub fn piece(&self, variant: Variant, trim: Model, length: f64) -> Piece {
        let (walled, grated) = (variant != Variant::WallLess, variant == Variant::Grated);
        let (mut deck, mut wall, mut girder) =
            (ribbon(&self.deck), ribbon(&self.wall), ribbon(&self.girder));
        let mut grate = Ribbon { uv_length: GRATE_REPEAT, ..ribbon(&self.grate) };
        let middle =
            (0..=STRIPS).map(|strip| SHOULDER * (2.0 * strip as f64 / STRIPS as f64 - 1.0));
        let across = |x: f64| (DVec2::new(x, 0.0), 0.5 + x / (2.0 * HALF_WIDTH));
        if grated {
            let line: Vec<_> =
                middle.map(|x| (DVec2::new(x, 0.0), x / GRATE_REPEAT * 1.5)).collect();
            grate.add_line(&line, 0.1);
            deck.add_line(&[-HALF_WIDTH, -SHOULDER].map(across), 0.1);
            deck.add_line(&[SHOULDER, HALF_WIDTH].map(across), 0.1);
        } else {
            let line: Vec<_> =
                [-HALF_WIDTH].into_iter().chain(middle).chain([HALF_WIDTH]).map(across).collect();
            deck.add_line(&line, 0.1);
            let underside: Vec<_> =
                line[1..line.len() - 1].iter().rev().map(|&(at, u)| (at.with_y(-0.3), u)).collect();
            girder.add_line(&underside, 0.1);
        }

        let top = if walled { WALL_HEIGHT } else { 0.0 };
        let rim = [
            ([HALF_WIDTH, 0.0], 0.02),
            ([HALF_WIDTH, top], 0.4),
            ([OUTSIDE, top], 0.6),
            ([OUTSIDE, 0.0], 0.98),
        ];
        add_both_sides(&mut wall, if walled { &rim } else { &rim[1..3] });
        let inner_face = grated.then_some([SHOULDER, 0.0]);
        let beam: Vec<_> =
            GIRDER.into_iter().chain(inner_face).map(|at| (at, at[0] / REPEAT)).collect();
        add_both_sides(&mut girder, &beam);

        let wall_corners = if walled { &rim[..3] } else { &rim[2..3] };
        let left: Vec<DVec2> = wall_corners
            .iter()
            .map(|(at, _)| at)
            .chain(&GIRDER[1..])
            .map(|&at| at.into())
            .collect();
        girder.cap =
            left.iter().copied().chain(left.iter().rev().map(|at| at.with_x(-at.x))).collect();
        let corners = &girder.cap;
        let section =
            (0..corners.len()).map(|at| [corners[at], corners[(at + 1) % corners.len()]]).collect();
        Piece {
            ribbons: [deck, grate, wall, girder]
                .into_iter()
                .filter(|ribbon| !ribbon.edges.is_empty())
                .collect(),
            tile: Tile::new(trim, length),
            widening: Widening { half_width: HALF_WIDTH, wall: SHOULDER, elastic: true },
            reach: OUTSIDE,
            section,
        }
    }

    /// The beams that carry `length` metres of grating.
    pub fn cross_beams(&self, length: f64) -> Mesh {
        let mut mesh = blank(&self.girder);
        for beam in 0..(length / 6.0) as usize {
            let z = 3.0 + 6.0 * beam as f64;
            add_box(&mut mesh, [-SHOULDER, -0.3, z - 0.2], [SHOULDER, -0.05, z + 0.2]);
        }
        mesh
    }
}

fn ribbon(material: &Paint) -> Ribbon {
    Ribbon { uv_length: REPEAT, material: material.clone(), ..Ribbon::default() }
}

/// Adds a line on the left, and its mirror image on the right.
fn add_both_sides(ribbon: &mut Ribbon, left: &[([f64; 2], f64)]) {
    let left: Vec<(DVec2, f64)> = left.iter().map(|&(at, u)| (at.into(), u)).collect();
    let right: Vec<(DVec2, f64)> =
        left.iter().rev().map(|&(at, u)| (at.with_x(-at.x), u)).collect();
    ribbon.add_line(&left, 0.1);
    ribbon.add_line(&right, 0.1);
}

pub(super) fn blank(material: &Paint) -> Mesh {
    Mesh { material: material.clone(), ..Mesh::default() }
}

/// Adds the box between two opposite corners.
pub(super) fn add_box(mesh: &mut Mesh, corner: [f64; 3], opposite: [f64; 3]) {
    let [a, b] = [corner, opposite].map(|at| glam::DVec3::from(at).as_vec3());
    let (center, half) = ((a + b) / 2.0, (a - b).abs() / 2.0);
    for axis in 0..3 {
        for sign in [-1.0, 1.0] {
            let [normal, across, up] = [0, 1, 2].map(|turn| Vec3::AXES[(axis + turn) % 3]);
            let first = mesh.positions.len() as u32;
            for [u, v] in [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]] {
                mesh.positions
                    .push((center + half * ((normal + across * u) * sign + up * v)).into());
                mesh.normals.push((normal * sign).into());
                mesh.uvs.push([0.5 + 0.02 * u, 0.1 + 0.02 * v]);
            }
            mesh.indices
                .extend([[0, 1, 2], [0, 2, 3]].map(|triangle| triangle.map(|at| first + at)));
        }
    }
}

/// A material whose texture is `color(u, v)` in sRGB with alpha, from 0 to 255. `grain` speckles
/// it by that many levels.
pub(crate) fn painted(
    name: &str,
    size: u32,
    grain: f64,
    color: impl Fn(f64, f64) -> [u8; 4],
) -> Material {
    let pixel = |index: u32| {
        let [column, row] = [index % size, index / size];
        // Four samples to a pixel, or slanted lines would be jagged.
        let samples =
            [[0.375, 0.125], [0.875, 0.375], [0.625, 0.875], [0.125, 0.625]].map(|[u, v]| {
                color(
                    (f64::from(column) + u) / f64::from(size),
                    (f64::from(row) + v) / f64::from(size),
                )
            });
        let speck = grain * (2.0 * unit(hash(0, [index.into()])) - 1.0);
        [0, 1, 2, 3].map(|channel| {
            let mean = samples.iter().map(|sample| f64::from(sample[channel])).sum::<f64>() / 4.0;
            (mean + if channel < 3 { speck } else { 0.0 }).round() as u8
        })
    };
    Material {
        texture: Texture::new(size, size, (0..size * size).map(pixel).collect()).ok(),
        ..Material::colored(name, [1.0; 3])
    }
}

/// Bars of one colour. They cover over half of it, so that it is still there from afar.
pub(super) fn grating(name: &str, color: [u8; 3]) -> Material {
    /// Half the width of a hole, as a share of the bars' spacing.
    const HOLE: f64 = 0.3125;
    let bars = |u: f64, v: f64| {
        let [across, along] = [u, v].map(|at| ((4.0 * at).fract() - 0.5).abs());
        // The bars along the road lie on top, and their worn ridges catch the light.
        let shade = if across > HOLE {
            0.75 + 3.5 * (across - HOLE)
        } else {
            0.55 + 1.5 * (along - HOLE).max(0.0)
        };
        let [red, green, blue] = color.map(|level| (f64::from(level) * shade) as u8);
        [red, green, blue, if across.max(along) < HOLE { 0 } else { 255 }]
    };
    Material {
        transparency: Transparency::Cutout,
        double_sided: true,
        roughness: 0.5,
        ..painted(name, 128, 4.0, bars)
    }
}

pub(super) fn paint(material: Material) -> Paint {
    Some(Arc::new(material))
}
