//! The terminal as chunks. The hall and the floors stream apart, told by the key's `z`.
//!
//! The hall has three levels. Up close its pieces are bent on the worker. Farther off, and in a
//! compact chunk, they are copies of shared models, since it repeats with every period. A stretch
//! of the floors is one coarse chunk, which gives way to one for each floor and one for its stairs.

use std::ops::Range;
use std::sync::OnceLock;

use glam::DVec3;

use super::Building;
use super::furnish::Prop;
use super::layout::Layout;
use super::models::deck::STEP;
use super::models::railing::fence;
use super::models::{Item, Sketch};
use super::pose::{Placed, Pose};
use super::stretch::{STRETCH, Stretch};
use super::wave::Wave;
use crate::collide::Part;
use crate::error::{Error, Result, WORLD_LIMIT};
use crate::mesh::{Instance, Mesh, SharedModel};
use crate::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use crate::surface::Rect;

/// Values of a key's `z`. At level 1, `LOWER` stands for both floors and the stairs.
const HALL: i64 = 0;
const LOWER: i64 = 1;
const UPPER: i64 = 2;
const STAIRS: i64 = 3;
const HALL_LEVELS: u8 = 3;
/// Hall chunks of one level in one of the next.
const BRANCHES: i64 = 4;
/// The least metres of hall in a finest chunk.
const LEAF_LENGTH: f64 = 60.0;
/// Full detail reaches this many times the longest view, so that it is swapped out of sight.
const DETAIL_REACH: f64 = 1.05;
/// Metres within which the glass is clear and the floors show, at least.
const INTERIOR_DISTANCE: f64 = 1400.0;
/// Metres within which planes and jet bridges show.
const PLANE_DISTANCE: f64 = 2600.0;
/// The hall shows as far as this many triangles reach, up to this many metres.
const FAR_HALL: (f64, f64) = (1e6, 20_000.0);

/// One period of the hall, bent once for each level, as it is needed.
pub(super) struct SharedHall([Vec<OnceLock<SharedModel>>; HALL_LEVELS as usize]);

impl SharedHall {
    pub fn new(wave: &Wave) -> Self {
        Self([(); _].map(|()| vec![OnceLock::new(); wave.count() as usize]))
    }
}

impl Layout {
    fn detail_distance(&self) -> f64 {
        DETAIL_REACH * self.longest_view
    }

    fn interior_distance(&self) -> f64 {
        INTERIOR_DISTANCE.max(2.0 * self.detail_distance())
    }

    fn hall_distance(&self) -> f64 {
        let triangles = self.kit.hall.templates[2].model.triangle_count() as f64;
        (FAR_HALL.0 / triangles * self.wave.chord / 2.0)
            .min(FAR_HALL.1)
            .max(self.interior_distance())
    }

    fn pieces_per_chunk(&self, level: u8) -> i64 {
        (LEAF_LENGTH / self.wave.chord).ceil() as i64 * BRANCHES.pow(level.into())
    }

    fn hall_pieces(&self, key: ChunkKey) -> Range<i64> {
        let count = self.pieces_per_chunk(key.level);
        key.x * count..(key.x + 1) * count
    }

    /// Metres along X by which a hall chunk's gates may reach past its middle line.
    pub fn gate_reach(&self) -> f64 {
        self.kit.hall.reach + super::gates::OUTSIDE[1].length()
    }

    fn hall_plan(&self, key: ChunkKey) -> ChunkPlan {
        let (pieces, reach) = (self.hall_pieces(key), self.gate_reach());
        let area = self
            .apron
            .area([self.wave.start_x(pieces.start) - reach, self.wave.start_x(pieces.end) + reach]);
        let count = (pieces.end - pieces.start) as usize;
        let metres = (count as f64 * self.wave.chord) as usize;
        let (bent, rest) = match key.level {
            0 => (count * bytes(&self.kit.hall.templates[0].model.meshes), 1200 * metres),
            _ => (0, 8000 + 16 * metres),
        };
        let mut plan = ChunkPlan::new(area, bent + rest);
        plan.compact_saving = bent as u32;
        plan.split_distance =
            [0.0, self.detail_distance(), self.interior_distance()][usize::from(key.level)];
        plan.visible_distance = self.hall_distance();
        plan
    }

    fn floor_plan(&self, key: ChunkKey) -> ChunkPlan {
        let area = self.wave.extent(Stretch::pieces(self, key.x)).grown(self.kit.hall.room);
        let link = &self.kit.floors[0];
        let per_link = bytes(&link.decks[0].model.meshes) + bytes(&link.fences[0].model.meshes);
        let bytes = match (key.level, key.z) {
            (0, STAIRS) => {
                2 * bytes(&self.kit.stairs[self.kit.stairs.len() - 1].template.model.meshes)
            }
            (0, _) => (1.5 * STRETCH / link.outline.length) as usize * per_link + 110_000,
            _ => 120_000,
        };
        let mut plan = ChunkPlan::new(area, bytes);
        plan.split_distance = if key.level == 0 { 0.0 } else { self.detail_distance() };
        plan.visible_distance = self.interior_distance();
        plan
    }

    fn build_hall(&self, key: ChunkKey, data: &mut ChunkData) {
        let pieces = self.hall_pieces(key);
        data.origin = self.wave.piece(pieces.start.midpoint(pieces.end)).start.at.into();
        data.part = Part::Hall;
        let template = &self.kit.hall.templates[usize::from(key.level)];
        for index in pieces.clone() {
            let piece = self.wave.piece(index);
            if key.level == 0 && !data.is_compact() {
                template.place(&piece, data);
                continue;
            }
            let within = index.rem_euclid(self.wave.count());
            let model =
                self.shared_hall.0[usize::from(key.level)][within as usize].get_or_init(|| {
                    let (mut bent, piece) = (ChunkData::default(), self.wave.piece(within));
                    bent.origin = piece.start.at.into();
                    template.place(&piece, &mut bent);
                    SharedModel::new(bent.meshes().iter().cloned().collect::<crate::mesh::Model>())
                });
            data.add_instance(
                model,
                Instance::new((piece.start.at - DVec3::from(data.origin)).as_vec3(), 0.0),
            );
        }
        self.apron.pave(
            [pieces.start, pieces.end].map(|index| self.wave.start_x(index)),
            key.level < 2,
            data,
        );
        let props = self.gates.in_pieces(&self.wave, pieces).flat_map(|gate| self.gate_props(gate));
        self.add_props(props, key.level == 0, data);
    }

    fn build_floors(&self, key: ChunkKey, data: &mut ChunkData) {
        let (stretch, is_fine) = (self.stretch(key.x), key.level == 0);
        data.origin = self.wave.pose((key.x as f64 + 0.8) * STRETCH).at.into();
        data.part = if key.z == STAIRS { Part::Stairs } else { Part::Floor };
        if key.z == STAIRS {
            for flight in &stretch.flights {
                self.kit.stairs[flight.kind].template.place(&flight.placed, data);
            }
            return;
        }
        let levels = if is_fine {
            usize::from(key.z == UPPER)..1 + usize::from(key.z == UPPER)
        } else {
            0..2
        };
        for (level, deck) in levels
            .clone()
            .flat_map(|level| stretch.floors[level].iter().map(move |deck| (level, deck)))
        {
            let kind = &self.kit.floors[deck.kind];
            if !is_fine {
                kind.coarse[level].place(&deck.placed, data);
                continue;
            }
            deck.template(kind, level).place(&deck.placed, data);
            if deck.opening.is_some() && self.settings.railings {
                let mut sketch = Sketch::picture(STEP);
                fence(&mut sketch, &kind.outline, deck.opening, level);
                sketch.flush(&deck.placed, data);
            } else {
                kind.fences[level].place(&deck.placed, data);
            }
        }
        let between = self.elevation + self.floor_height(0).midpoint(self.floor_height(1));
        let props = stretch
            .props
            .iter()
            .filter(|prop| levels.contains(&usize::from(prop.pose.at.y > between)));
        self.add_props(props.copied(), is_fine, data);
    }

    /// Adds instances, and in a fine chunk their lettering. A coarse one gets the largest only.
    fn add_props(&self, props: impl Iterator<Item = Prop>, is_fine: bool, data: &mut ChunkData) {
        let (origin, mut sketch) = (DVec3::from(data.origin), Sketch::picture(f64::INFINITY));
        for prop in props {
            let far = match prop.item {
                Item::Plane | Item::Fin | Item::Pattern(_) | Item::JetBridge => {
                    Some(PLANE_DISTANCE)
                }
                Item::Column(_) | Item::GreenTree | Item::BlossomTree => {
                    Some(self.interior_distance() / 2.0)
                }
                _ => None,
            };
            let pose = prop.pose.shifted(-origin);
            if is_fine || far.is_some() {
                let instance = Instance {
                    tint: self.tint(&prop),
                    fade_distance: far.unwrap_or(0.0).max(self.detail_distance()) as f32,
                    ..Instance::new(pose.at.as_vec3(), pose.heading() as f32)
                };
                data.add_instance(&self.kit.catalog.entry(prop.item).model, instance);
            }
            if is_fine {
                self.letter(&mut sketch, &prop, pose);
            }
        }
        sketch.flush(&Placed::rigid(Pose::ORIGIN.shifted(origin)), data);
    }

    /// Whether `key` is one of this terminal's, and within the world.
    fn has_chunk(&self, key: ChunkKey) -> bool {
        let stations = match (key.z, key.level) {
            (HALL, ..HALL_LEVELS) => self.pieces_per_chunk(key.level) as f64 * self.wave.chord,
            (LOWER, ..=1) | (UPPER | STAIRS, 0) => STRETCH,
            _ => return false,
        };
        let x = key.x as f64 * stations / self.wave.period() * self.wave.wavelength;
        (self.settings.start[0] + x).abs() < 1.5 * WORLD_LIMIT
    }
}

fn bytes(meshes: &[Mesh]) -> usize {
    meshes.iter().map(Mesh::bytes).sum()
}

impl ChunkSource for Building {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        let (layout, wave) = (&*self.layout, &self.layout.wave);
        let pieces = |distance: f64, reach: f64| {
            let area = surroundings.area(distance);
            let ends = [area.min[0] - reach, area.max[0] + reach]
                .map(|x| x.clamp(-1.2 * WORLD_LIMIT, 1.2 * WORLD_LIMIT));
            layout.apron.area(ends).intersects(&area).then(|| ends.map(|x| wave.index_at_x(x)))
        };
        if let Some(pieces) = pieces(layout.hall_distance(), layout.gate_reach()) {
            let [first, last] =
                pieces.map(|piece| piece.div_euclid(layout.pieces_per_chunk(HALL_LEVELS - 1)));
            keys.extend((first..=last).map(|x| ChunkKey::new(HALL_LEVELS - 1, x, HALL)));
        }
        if let Some([first, last]) = pieces(layout.interior_distance(), layout.kit.hall.room) {
            let [first, last] =
                [first, last + 1].map(|piece| Stretch::index_at(piece as f64 * wave.chord));
            keys.extend((first - 2..=last + 1).map(|x| ChunkKey::new(1, x, LOWER)));
        }
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        if key.level == 0 || !self.layout.has_chunk(key) {
            return;
        }
        let child = |x, z| ChunkKey::new(key.level - 1, x, z).in_layer(key.layer);
        match key.z {
            HALL => keys.extend((0..BRANCHES).map(|branch| child(key.x * BRANCHES + branch, HALL))),
            _ => keys.extend([LOWER, UPPER, STAIRS].map(|z| child(key.x, z))),
        }
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        let mut plan = match key.z {
            _ if !self.layout.has_chunk(key) => ChunkPlan::new(Rect::around([0.0; 2], 0.0), 0),
            HALL => self.layout.hall_plan(key),
            _ => self.layout.floor_plan(key),
        };
        plan.revision = self.layout.revision;
        plan
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        match key.z {
            _ if !self.layout.has_chunk(key) => {
                return Err(Error::invalid(
                    "key",
                    format_args!("is {key}, which is not the terminal's"),
                ));
            }
            HALL => self.layout.build_hall(key, data),
            _ => self.layout.build_floors(key, data),
        }
        // Its chunks differ so in shape that recycled buffers would soon be twice what they hold.
        data.shrink();
        Ok(())
    }
}
