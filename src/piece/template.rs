//! A straight piece of track, measured and ready to lay.

use std::ops::RangeInclusive;

use glam::DVec2;

use super::Profile;
use super::ribbon::Ribbon;
use super::tiles::Tile;
use super::widen::Widening;
use crate::error::{Error, Result, check_range};
use crate::mesh::Model;

/// Metres: the least and greatest length and width of a piece.
pub(super) const SIZES: RangeInclusive<f64> = 1e-3..=1e4;
/// Vertices within this share of the length from an end belong on it. Exporters round.
const ON_END: f32 = 1e-5;
/// The wall distance, as a share of the half-width, unless it is given.
const WALL_SHARE: f64 = 0.5;

/// A straight piece that can be laid along any path: it is repeated, widened and bent to fit.
///
/// ```
/// use yonder::path::{Path, Variant};
/// use yonder::piece::{LaySettings, Piece, Theme};
///
/// let model = Theme::asphalt().piece(Variant::Plain).model(10.0)?; // or one from a file
/// let path = Path::through([[0.0, 0.0, 0.0], [30.0, 5.0, 80.0], [0.0, 0.0, 160.0]]).build()?;
/// let track = Piece::new(model)?.lay(&path, &LaySettings::default())?;
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Piece {
    /// What is the same all along it, and so needs no slicing.
    pub(super) ribbons: Vec<Ribbon>,
    /// What repeats. Beside ribbons it is only trim, and is left out from afar.
    pub(super) tile: Tile,
    pub(super) widening: Widening,
    /// Its greatest X, unwidened.
    pub(super) reach: f64,
    /// The edges of its solid cross-section; empty to cut them from the tile.
    pub(super) section: Vec<[DVec2; 2]>,
}

impl Piece {
    /// Takes a model that runs along Z with Y up, 0.001 to 10,000 m long and wide. It may lie
    /// anywhere in X and Z; heights are kept, so Y = 0 follows the path.
    pub fn new(model: impl Into<Model>) -> Result<Self> {
        let mut model = model.into();
        model.validate()?;
        model.meshes.retain(|mesh| !mesh.indices.is_empty());
        let [low, high] =
            model.bounds().ok_or_else(|| Error::invalid("piece", "has no triangles"))?;
        let [width, height, length] = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        for (size, what) in
            [(length, "long along Z"), (width, "wide along X"), (height.max(1.0), "high")]
        {
            if !SIZES.contains(&size.into()) {
                let problem = format_args!("is {size} m {what}; that must be within {SIZES:?} m");
                return Err(Error::invalid("piece", problem));
            }
        }
        for [x, _, z] in model.meshes.iter_mut().flat_map(|mesh| &mut mesh.positions) {
            *x -= (low[0] + high[0]) / 2.0;
            *z = match *z - low[2] {
                depth if depth < ON_END * length => 0.0,
                depth if depth > (1.0 - ON_END) * length => length,
                depth => depth,
            };
        }
        let tile = Tile::new(model, length.into());
        Ok(Self::from_parts(Vec::new(), tile, f64::from(width) / 2.0))
    }

    /// A piece that is `profile` all along. Its length is the profile's `uv_length`.
    pub fn extruded(profile: &Profile) -> Result<Self> {
        let corners = profile.checked_corners()?;
        let reach = corners.iter().map(|at| at.x.abs()).fold(0.0, f64::max);
        check_range("corners", 2.0 * reach, SIZES)?;
        let ribbon = profile.ribbon(&corners, profile.closed);
        let ends = |edge: &[u32; 2]| edge.map(|vertex| ribbon.vertices[vertex as usize].position);
        let section = ribbon.edges.iter().map(ends).collect();
        let tile = Tile::new(Model::default(), ribbon.uv_length);
        let piece = Self { section, ..Self::from_parts(vec![ribbon], tile, reach) };
        piece.wall_distance(profile.wall_distance.unwrap_or(WALL_SHARE * reach))
    }

    fn from_parts(ribbons: Vec<Ribbon>, tile: Tile, half_width: f64) -> Self {
        Self {
            ribbons,
            tile,
            widening: Widening { half_width, wall: WALL_SHARE * half_width, elastic: false },
            reach: half_width,
            section: Vec::new(),
        }
    }

    /// Metres along Z.
    pub fn length(&self) -> f64 {
        self.tile.length
    }

    /// The width of the path that it fits without being widened.
    pub fn width(&self) -> f64 {
        2.0 * self.widening.half_width
    }

    /// Widening moves whatever lies at least this many metres from the middle, and leaves the
    /// rest: 0 to half the width; a quarter of the width by default. Too high: walls thicken.
    pub fn wall_distance(mut self, wall_distance: f64) -> Result<Self> {
        let most = self.widening.half_width;
        self.widening.wall = check_range("wall_distance", wall_distance, 0.0..=most)?;
        self.tile = Tile::new(self.tile.model, self.tile.length);
        Ok(self)
    }

    /// The piece `factor` times as large in every direction, for kits made at another scale.
    pub fn scaled(self, factor: f64) -> Result<Self> {
        let (least, most) = (self.length().min(self.width()), self.length().max(self.width()));
        check_range("scale", factor, SIZES.start() / least..=SIZES.end() / most)?;
        Ok(self.moved(factor, 0.0))
    }

    /// Scaled about its origin, and then raised.
    pub(super) fn moved(mut self, factor: f64, lift: f64) -> Self {
        for [x, y, z] in self.tile.model.meshes.iter_mut().flat_map(|mesh| &mut mesh.positions) {
            let scale = |value: f32| f64::from(value) * factor;
            [*x, *y, *z] = [scale(*x), scale(*y) + lift, scale(*z)].map(|value| value as f32);
        }
        self.tile = Tile::new(self.tile.model, f64::from((self.tile.length * factor) as f32));
        let shift = |point: &mut DVec2| *point = *point * factor + DVec2::Y * lift;
        for ribbon in &mut self.ribbons {
            ribbon.uv_length *= factor;
            ribbon.cap.iter_mut().for_each(shift);
            ribbon.vertices.iter_mut().for_each(|vertex| shift(&mut vertex.position));
        }
        self.section.as_flattened_mut().iter_mut().for_each(shift);
        self.widening.half_width *= factor;
        self.widening.wall *= factor;
        self.reach *= factor;
        self
    }
}
