//! Where scatter stands: at most one in each cell of a grid, decided by the cell's hash.
//!
//! Each has its own distance to fade by. A chunk leaves out those that have faded before it is
//! shown, so a swap changes nothing that can be seen.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DQuat, DVec2, DVec3};

use super::Scatter;
use super::landscape::View;
use crate::error::{Error, Result, check_range};
use crate::mesh::Instance;
use crate::noise::{BATCH, BULK, hash, hash_cell};
use crate::stream::ChunkData;
use crate::surface::{HeightField, Rect, Sample};

/// The most room that scatter leaves around a structure, in metres.
pub(super) const MAX_CLEARANCE: f64 = 8.0;
/// The most cells within the visible distance; beyond it chunks take milliseconds.
const MAX_IN_VIEW: f64 = 500_000.0;
/// Cells in a chunk, from which they cost more than its ground does.
const CROWDED: f64 = 2048.0;
/// The last fades this many times as far away as the first, squared, less one.
const THINNING: f64 = 15.0;
/// Cells of a row that are sieved together.
const RUN: usize = 64;
/// Metres above the water that scatter needs.
const SHORE: f64 = 1.0;

pub(super) struct ScatterField {
    pub kind: Scatter,
    seed: u64,
    /// The width of a cell in metres, and its inverse.
    pub cell: f64,
    pub per_cell: f64,
    lowest: f64,
    /// The range of the squared gradient.
    steepness: [f64; 2],
    model_radius: f64,
}

/// A place where one may stand.
#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    pub x: f64,
    pub z: f64,
    bits: u64,
}

/// A cell of the value noise that makes clumps.
struct Patch {
    cell: (i64, i64),
    corners: [f64; 4],
}

/// One that does stand.
pub(super) struct Standing {
    pub ground: Sample,
    pub scale: f64,
    bits: u64,
}

/// The `index`th 16 bits, as a number from 0 to 1.
#[inline]
fn share(bits: u64, index: u32) -> f64 {
    f64::from((bits >> (16 * index)) as u16) / 65_536.0
}

/// Rounds down without the call that `floor` is on baseline x86-64.
#[inline]
pub(super) fn cell_index(cells: f64) -> i64 {
    let toward_zero = cells as i64;
    toward_zero - i64::from(cells < toward_zero as f64)
}

impl ScatterField {
    pub fn new(kind: &Scatter, seed: u64, water: Option<f64>) -> Result<Self> {
        kind.models.iter().try_for_each(|model| model.validate())?;
        check_range("density", kind.density, 0.0..=1e5)?;
        if kind.clumps != 0.0 {
            check_range("clumps", kind.clumps, 1.0..=1e6)?;
        }
        let ranges = [
            ("heights", kind.heights, [f64::NEG_INFINITY, f64::INFINITY]),
            ("slopes", kind.slopes, [0.0, FRAC_PI_2]),
            ("scales", kind.scales, [0.01, 100.0]),
        ];
        for (setting, [low, high], [least, most]) in ranges {
            check_range(setting, high, check_range(setting, low, least..=most)?..=most)?;
        }
        let visible = check_range("visible_distance", kind.visible_distance, 1.0..=20_000.0)?;
        let in_view = kind.density / 1e4 * TAU / 2.0 * visible * visible;
        if in_view > MAX_IN_VIEW {
            let problem = format_args!(
                "puts {in_view:.0} within `visible_distance`; lower either, to at most {MAX_IN_VIEW}"
            );
            return Err(Error::invalid("density", problem));
        }
        let cell = 100.0 / kind.density.max(1e-9).sqrt();
        Ok(Self {
            kind: kind.clone(),
            seed,
            cell,
            per_cell: 1.0 / cell,
            lowest: water.map_or(kind.heights[0], |level| kind.heights[0].max(level + SHORE)),
            steepness: kind.slopes.map(|angle| libm::tan(angle) * libm::tan(angle)),
            model_radius: kind
                .models
                .iter()
                .map(|model| f64::from(model.radius()))
                .fold(0.0, f64::max),
        })
    }

    #[inline]
    pub fn spot(&self, column: i64, row: i64) -> Spot {
        self.spot_of(column, row, hash_cell(self.seed, column, row))
    }

    #[inline]
    fn spot_of(&self, column: i64, row: i64, bits: u64) -> Spot {
        // The border keeps neighbours from standing in each other.
        let place = |cell: i64, index| (cell as f64 + 0.1 + 0.8 * share(bits, index)) * self.cell;
        Spot { x: place(column, 0), z: place(row, 1), bits }
    }

    /// What stands at a spot, if anything. `view` must cover it, with [`MAX_CLEARANCE`] around.
    pub fn standing(&self, view: &View<'_>, spot: &Spot) -> Option<Standing> {
        let is_taken = self.kind.density > 0.0 && self.is_taken(spot, &mut None);
        let standing = is_taken.then(|| self.on_ground(spot, view.sample(spot.x, spot.z)))??;
        self.has_room(view, spot, &standing).then_some(standing)
    }

    /// `patch` is that of the last spot, which is likely to be this one's too.
    #[inline]
    fn is_taken(&self, spot: &Spot, patch: &mut Option<Patch>) -> bool {
        self.kind.clumps == 0.0 || share(spot.bits, 3) < self.thickness(spot, patch)
    }

    /// What stands at a spot that is taken, if the `ground` there suits it.
    #[inline]
    fn on_ground(&self, spot: &Spot, ground: Sample) -> Option<Standing> {
        let fits = (self.lowest..=self.kind.heights[1]).contains(&ground.height)
            && (self.steepness[0]..=self.steepness[1]).contains(&ground.gradient.length_squared());
        let bits = hash(spot.bits, []);
        let scale = self.kind.scales[0]
            + (self.kind.scales[1] - self.kind.scales[0]) * share(bits, 0) * share(bits, 0);
        fits.then_some(Standing { ground, scale, bits })
    }

    /// Metres that one of this scale keeps from a structure.
    #[inline]
    fn clearance(&self, scale: f64) -> f64 {
        (self.model_radius * scale).min(MAX_CLEARANCE)
    }

    #[inline]
    fn has_room(&self, view: &View<'_>, spot: &Spot, standing: &Standing) -> bool {
        !view.is_occupied(spot.x, spot.z, self.clearance(standing.scale))
    }

    /// The share of spots that are taken here: value noise, steepened into patches.
    #[inline]
    fn thickness(&self, spot: &Spot, patch: &mut Option<Patch>) -> f64 {
        let (x, z) = (spot.x / self.kind.clumps, spot.z / self.kind.clumps);
        let cell @ (column, row) = (cell_index(x), cell_index(z));
        let corner = |x: i64, z: i64| share(hash_cell(!self.seed, column + x, row + z), 0);
        let [north_west, north_east, south_west, south_east] = match patch {
            Some(patch) if patch.cell == cell => patch.corners,
            _ => {
                let corners = [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)];
                patch.insert(Patch { cell, corners }).corners
            }
        };
        let (across, down) = (x - column as f64, z - row as f64);
        let north = north_west * (1.0 - across) + north_east * across;
        let south = south_west * (1.0 - across) + south_east * across;
        (4.0 * (north * (1.0 - down) + south * down) - 1.6).clamp(0.03, 1.0)
    }

    /// The share that have not yet faded at `distance`.
    fn share_left(&self, distance: f64) -> f64 {
        let ratio = self.kind.visible_distance / distance;
        ((ratio * ratio - 1.0) / THINNING).clamp(0.0, 1.0)
    }

    /// If a chunk `size` metres wide has too many cells to fill, the distance from which it need not.
    pub fn crowds(&self, size: f64) -> Option<f64> {
        let cells = size * self.per_cell;
        (cells * cells > CROWDED).then_some(self.kind.visible_distance)
    }

    pub fn likely_bytes(&self, square: &Rect, nearest: f64) -> usize {
        let cells = square.size()[0] * self.per_cell;
        let taken = if self.kind.clumps == 0.0 { 1.0 } else { 0.5 };
        (cells * cells * taken * self.share_left(nearest)) as usize * size_of::<Instance>()
    }

    /// Adds those in `square` that can be seen from `nearest` metres or more.
    pub fn fill(&self, view: &View<'_>, square: &Rect, nearest: f64, data: &mut ChunkData) {
        let left = self.share_left(nearest);
        if left == 0.0 || self.kind.density == 0.0 {
            return;
        }
        let [low, high] = [square.min, square.max]
            .map(|corner| corner.map(|metres| cell_index(metres * self.per_cell)));
        let (mut spots, mut count, mut patch) = ([Spot::default(); BULK], 0, None);
        let mut unfaded = [(0, 0); RUN];
        // Each sieve writes every candidate and counts those that pass: a branch would be a coin toss.
        for row in low[1]..high[1] + 1 {
            for first in (low[0]..high[0] + 1).step_by(RUN) {
                let mut passed = 0;
                for column in first..(first + RUN as i64).min(high[0] + 1) {
                    let bits = hash_cell(self.seed, column, row);
                    unfaded[passed % RUN] = (column, bits);
                    passed += usize::from(share(bits, 2) < left);
                }
                for &(column, bits) in &unfaded[..passed] {
                    let spot = self.spot_of(column, row, bits);
                    let is_inside = (square.min[0] <= spot.x)
                        & (spot.x < square.max[0])
                        & (square.min[1] <= spot.z)
                        & (spot.z < square.max[1]);
                    spots[count] = spot;
                    count += usize::from(is_inside & self.is_taken(&spot, &mut patch));
                    if count == BULK {
                        self.add(view, &spots[..std::mem::take(&mut count)], data);
                    }
                }
            }
        }
        if count > 0 {
            self.add(view, &spots[..count], data);
        }
    }

    /// Adds what stands at `spots`, which are taken.
    fn add(&self, view: &View<'_>, spots: &[Spot], data: &mut ChunkData) {
        let (mut places, mut grounds) = ([[0.0; 2]; BULK], [Sample::default(); BULK]);
        places.iter_mut().zip(spots).for_each(|(place, spot)| *place = [spot.x, spot.z]);
        let places = &places[..spots.len()];
        view.sample_all(places, &mut grounds);
        let mut is_clear = true;
        for (index, (spot, &ground)) in spots.iter().zip(&grounds).enumerate() {
            // Most are far from every structure, which one look around several can tell.
            if index % BATCH == 0 && view.has_earthworks() {
                let area = Rect::holding(&places[index..spots.len().min(index + BATCH)]);
                let ([x, z], radius) = (area.center(), DVec2::from(area.size()).length() / 2.0);
                is_clear = !view.is_occupied(x, z, radius + self.clearance(self.kind.scales[1]));
            }
            if let Some(standing) = self.on_ground(spot, ground)
                && (is_clear || self.has_room(view, spot, &standing))
            {
                let model = ((standing.bits >> 48) as usize * self.kind.models.len()) >> 16;
                let instance = self.instance(spot, &standing, data.origin);
                data.add_instance(&self.kind.models[model], instance);
            }
        }
    }

    fn instance(&self, spot: &Spot, standing: &Standing, origin: [f64; 3]) -> Instance {
        // A yaw needs no sine: any point on the circle, taken as half the angle, will do.
        let slide = 2.0 * share(standing.bits, 1) - 1.0;
        let mut rotation = DQuat::from_xyzw(0.0, 2.0 * slide, 0.0, 1.0 - slide * slide);
        if self.kind.leans {
            let normal = standing.ground.normal();
            rotation = DQuat::from_xyzw(normal.z, 0.0, -normal.x, 1.0 + normal.y) * rotation;
        }
        let (shade, warmth) = (0.8 + 0.2 * share(standing.bits >> 8, 1), share(standing.bits, 2));
        Instance {
            position: (DVec3::new(spot.x, standing.ground.height, spot.z) - DVec3::from(origin))
                .as_vec3()
                .into(),
            scale: standing.scale as f32,
            rotation: rotation.normalize().as_quat().to_array(),
            tint: (shade * DVec3::new(0.8 + 0.2 * warmth, 1.0, 1.0 - 0.2 * warmth))
                .as_vec3()
                .into(),
            fade_distance: (self.kind.visible_distance
                / (1.0 + THINNING * share(spot.bits, 2)).sqrt()) as f32,
        }
    }
}
