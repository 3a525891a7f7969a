//! Queries on whole worlds against brute force. Every feature has a part in the worlds drawn.
//!
//! `YONDER_SECONDS=600` goes on drawing for that long, and `YONDER_WORLD=N` starts at a failure.

mod brute;
mod draw;

use std::fmt::Debug;
use std::time::Instant;

use draw::{Dice, Drawn};
use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::collide::{Cast, EVALUATIONS};
use crate::surface::earthwork::Shaping;
use crate::surface::{Cell, Earthwork, Polygon};
use crate::{Collider, Contact, Result};

const WORLDS: u64 = 150;
const QUERIES: u32 = 8;
const MILLIMETRE: f64 = 1e-3;
/// Samples and enclosures of the ground that one query may take, and that they may on average.
const MOST_EVALUATIONS: u64 = 100_000;
const MEAN_EVALUATIONS: u64 = 150;

struct Trial<'a> {
    drawn: &'a Drawn,
    dice: &'a mut Dice,
    /// Names the world.
    name: String,
    evaluations: &'a mut Vec<u64>,
}

impl Trial<'_> {
    fn counted(
        &mut self,
        asked: impl Debug,
        query: impl FnOnce() -> Result<Option<Contact>>,
    ) -> Option<Contact> {
        let before = EVALUATIONS.get();
        let contact = query().unwrap_or_else(|error| panic!("{}: {error}", self.name));
        let count = EVALUATIONS.get() - before;
        assert!(count <= MOST_EVALUATIONS, "{}: {count} evaluations for {asked:?}", self.name);
        self.evaluations.push(count);
        contact
    }

    /// Checks that the world's answer is the best of the ground's and of each structure's.
    fn check_joined(
        &self,
        name: &str,
        from: DVec3,
        ground: Option<Contact>,
        ask: impl Fn(&dyn Collider) -> Option<Contact>,
    ) {
        let world = &self.drawn.world;
        let each = world
            .structures
            .iter()
            .map(|placed| ask(placed.structure.collider(from, &|| world.is_buried(from))));
        let size = |contact: &Contact| contact.distance.abs();
        let best = each.chain([ground]).flatten().min_by(|a, b| size(a).total_cmp(&size(b)));
        let joined = ask(world);
        let is_near = |(a, b)| (size(&a) - size(&b)).abs() < 0.02;
        let is_same = best.zip(joined).map_or(best == joined, is_near);
        assert!(is_same, "{name}, but the world gives {joined:?}, not {best:?}");
    }

    fn enclosure(&mut self) {
        let Self { drawn, dice, name, .. } = self;
        let (anchor, way, size) = (dice.point(drawn).xz(), dice.way(), dice.scale(0.01, 300.0));
        let outline = if dice.one_in(3) {
            Polygon::new([DVec2::ZERO, way * size])
        } else {
            Polygon::new(
                [way, way.perp(), -way, -way.perp()].map(|to| to * size * dice.scale(0.1, 1.0)),
            )
        };
        let side = if dice.one_in(2) { 1.0 } else { -1.0 };
        let cell = Cell::new(anchor, outline, side, 1.0);
        let ground = drawn.world.landscape().unwrap();
        let bound =
            if dice.one_in(3) { ground.enclose(&cell) } else { ground.enclose_in_focus(&cell) };
        for _ in 0..60 {
            let corners = cell.outline.corners();
            let at = dice.0.usize(..corners.len());
            let rim = corners[at].lerp(corners[(at + 1) % corners.len()], dice.0.f64());
            let offset = rim * dice.0.f64().sqrt().min(dice.scale(0.01, 10.0));
            let by_bend = side * (bound.value + bound.gradient.dot(offset))
                + bound.bend.toward(side) * offset.length_squared();
            let excess =
                side * drawn.height(anchor + offset) - by_bend.min(bound.range.toward(side));
            // Noise is rounded by a tenth of a millimetre, and an embankment steepens that too.
            assert!(
                excess * bound.sample().normal().y < 0.3 * MILLIMETRE,
                "{name}: {excess} at {offset} from {anchor}, side {side}, {:?}, {bound:?}",
                cell.outline
            );
        }
    }

    fn nearest(&mut self) {
        let (drawn, ground) = (self.drawn, self.drawn.world.landscape().unwrap());
        let (point, reach) = (self.dice.point(drawn), self.dice.scale(0.5, 200.0));
        let found = self.counted((point, reach), || ground.nearest(point, reach));
        let expected = drawn.brute_distance(point, reach);
        let name = format!("{}: from {point} within {reach}, {found:?} for {expected}", self.name);
        assert!(
            found.map_or(reach, |found| found.distance.abs()) < expected + MILLIMETRE,
            "{name}"
        );
        if let Some(Contact { point: on, distance, normal, .. }) = found {
            assert!(drawn.is_on_ground(on.into()), "{name}");
            assert!(distance * drawn.clearance(point) >= 0.0, "{name}");
            let back = DVec3::from(on) + DVec3::from(normal) * distance;
            assert!(back.distance(point) < 2.0 * MILLIMETRE * distance.abs().max(1.0), "{name}");
        }
        self.check_joined(&name, point, found, |solid| solid.nearest(point.into(), reach).unwrap());
    }

    fn cast(&mut self, radius: f64) {
        let (drawn, ground) = (self.drawn, self.drawn.world.landscape().unwrap());
        let origin = self.dice.point(drawn) + DVec3::Y * radius;
        let toward = if self.dice.one_in(4) {
            self.dice.way().extend(0.0).xzy()
        } else {
            self.dice.point(drawn) - origin
        };
        let cast = Cast::new(origin.into(), toward.into(), radius, self.dice.scale(5.0, 200.0));
        let (cast, side) = (cast.unwrap(), drawn.clearance(origin).signum());
        let hit = self.counted(cast, || ground.cast(&cast));
        let name = format!("{}: {cast:?} gives {hit:?}", self.name);
        let end = hit.map_or(cast.reach, |hit| hit.distance);
        let stations =
            drawn.stations(origin, cast.direction, end, if radius > 0.0 { 30 } else { 600 });
        for along in stations.into_iter().filter(|_| end > 0.0) {
            let center = cast.at(along);
            assert!(side * drawn.clearance(center) > -MILLIMETRE, "{name}, but is in at {along}");
            let touch = ground.nearest(center, (radius - MILLIMETRE).max(0.0)).unwrap();
            assert!(radius == 0.0 || touch.is_none(), "{name}, but at {along} has {touch:?}");
        }
        if let Some(Contact { point, .. }) = hit {
            let gap = cast.at(end).distance(point.into()) - radius;
            assert!(gap < MILLIMETRE && (end == 0.0 || gap > -MILLIMETRE), "{name}");
            assert!(drawn.is_on_ground(point.into()), "{name}");
        }
        if radius > 0.0 && end > 0.0 {
            let gap = drawn.brute_distance(cast.at(end), 2.0 * radius) - radius;
            assert!(gap > -MILLIMETRE, "{name}, but is {gap} in by then");
        }
        self.check_joined(&name, origin, hit, |solid| {
            solid.sweep(origin.into(), toward.into(), radius, cast.reach).unwrap()
        });
    }

    /// A deck is no deeper in the ground than the land alone would put it, and is solid.
    fn decks(&mut self) {
        let world = &self.drawn.world;
        for road in world.tracks() {
            let station = road.station_near(self.dice.point(self.drawn).xz()).unwrap();
            let frame = road.at(station).unwrap();
            let [middle, left, up] = [frame.point, frame.left, frame.up].map(DVec3::from);
            let on = middle + left * (self.dice.between(-0.45, 0.45) * frame.width);
            let name = format!("{}: at {on}, station {station}", self.name);
            let hit = road.ray((on + up * 0.5).into(), (-up).into(), 2.0).unwrap();
            assert!(hit.is_some_and(|hit| hit.distance < 0.5 + MILLIMETRE), "{name}: {hit:?}");
            let mut highest = on.y;
            if let Shaping::None = road.shaping() {
                let mut bare = world.landscape().unwrap().clone();
                bare.earthworks = Default::default();
                highest = highest.max(bare.ground(on.x, on.z).unwrap().height + MILLIMETRE);
            }
            assert!(self.drawn.height(on.xz()) < highest, "{name} is buried");
        }
    }
}

#[test]
fn queries_on_whole_worlds_match_brute_force_within_their_budget() {
    let setting = |name: &str| std::env::var(name).map_or(0, |text| text.parse().unwrap());
    let (first, seconds, start) =
        (setting("YONDER_WORLD"), setting("YONDER_SECONDS"), Instant::now());
    let (mut evaluations, mut seed) = (Vec::new(), first);
    while seed < first + WORLDS || start.elapsed().as_secs() < seconds {
        let mut dice = Dice(fastrand::Rng::with_seed(seed));
        let drawn = dice.world();
        let name = format!("world {seed} of {:?} and {} edits", drawn.parts, drawn.edits.len());
        let mut trial =
            Trial { drawn: &drawn, dice: &mut dice, name, evaluations: &mut evaluations };
        for _ in 0..QUERIES {
            (0..4).filter(|_| !drawn.is_sampled).for_each(|_| trial.enclosure());
            trial.nearest();
            trial.cast(0.0);
            let radius = trial.dice.scale(0.05, 3.0);
            trial.cast(radius);
            trial.decks();
        }
        seed += 1;
    }
    let mean = evaluations.iter().sum::<u64>() / evaluations.len() as u64;
    evaluations.sort_unstable();
    let [median, p99, most] =
        [0.5, 0.99, 1.0].map(|q| evaluations[((evaluations.len() - 1) as f64 * q) as usize]);
    println!(
        "{} worlds; evaluations: median {median}, mean {mean}, p99 {p99}, most {most}",
        seed - first
    );
    assert!((3..=MEAN_EVALUATIONS).contains(&mean), "{mean} evaluations on average");
}
