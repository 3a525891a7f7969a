//! Ground that is hard to query, and a walk over each kind.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec3Swizzles};
use yonder::path::{Path, Section};
use yonder::terminal::Terminal;
use yonder::terrain::{Edit, Elevation, Layer};
use yonder::track::Track;
use yonder::{Terrain, World, WorldBuilder};

use crate::Outcome;
use crate::race::random;

pub const STEPS: usize = 2000;

/// Places on the ground or on a floor, each near the last, so that a peer finds its tree in the cache.
pub struct Walk {
    pub world: World,
    pub steps: Vec<DVec3>,
}

pub fn hills() -> WorldBuilder {
    World::builder().seed(7).terrain(Terrain::hills().without_scatter())
}

/// The example in the manual.
pub fn circuit() -> Track {
    let points = [[0.0, 2.0, 0.0], [200.0, 2.0, 60.0], [260.0, 9.0, 240.0], [-40.0, 2.0, 200.0]];
    Track::along(Path::through(points).closed(true).width(14.0).auto_bank(30.0)).follow_ground(true)
}

/// A radius of 15 m, in a cutting 15 m deep.
pub fn hairpin() -> Outcome<Track> {
    let level = hills().build()?.ground(15.0, 60.0)?.height - 15.0;
    let sections = [Section::straight(60.0), Section::curve(15.0, PI), Section::straight(60.0)];
    Ok(Track::along(Path::sections([0.0, level, 0.0], 0.0, sections)))
}

impl Walk {
    fn over(world: World, place: impl Fn(&World, f64) -> Outcome<DVec2>) -> Outcome<Self> {
        let step = |step: usize| {
            let DVec2 { x, y: z } = place(&world, step as f64 / STEPS as f64)?;
            Ok(DVec3::new(x, world.ground(x, z)?.height, z))
        };
        Ok(Self { steps: (0..STEPS).map(step).collect::<Outcome<_>>()?, world })
    }

    /// A spiral that covers a disc evenly.
    pub fn around(world: World, middle: DVec2, radius: f64) -> Outcome<Self> {
        let spiral = |share: f64| DVec2::from_angle(8.0 * TAU * share.sqrt()) * share.sqrt();
        Self::over(world, |_, share| Ok(middle + spiral(share) * radius))
    }

    /// From 9 to 40 m from the middle of a track, up one side of its first `length` metres and
    /// down the other.
    pub fn beside(track: Track, length: f64) -> Outcome<Self> {
        Self::over(hills().track(track).build()?, |world, share| {
            let (there_and_back, aside) = (2.0 * share - 1.0, (share * 24.0).fract());
            let frame = world.track(0).ok_or("no track")?.at(length * there_and_back.abs())?;
            let aside = (9.0 + 31.0 * (2.0 * aside - 1.0).abs()).copysign(there_and_back);
            Ok(DVec3::from(frame.point).xz() + DVec3::from(frame.left).xz().normalize() * aside)
        })
    }

    /// Among 2,000 craters of 1 to 5 m in radius, whose centres are within `radius`.
    pub fn craters(radius: f64) -> Outcome<Self> {
        let (mut world, mut random) = (hills().build()?, random());
        for _ in 0..2000 {
            let center = DVec2::from_angle(TAU * random()) * radius * random().sqrt();
            let size = 1.0 + 4.0 * random();
            world.add_edit(Edit::crater(center.to_array(), size, size / 10.0))?;
        }
        Self::around(world, DVec2::ZERO, radius.min(60.0))
    }

    pub fn ridged() -> Outcome<Self> {
        let terrain = Terrain::flat(0.0).layer(Layer::ridged(600.0, 150.0).octaves(8).gain(0.5));
        Self::around(World::builder().seed(7).terrain(terrain).build()?, DVec2::ZERO, 60.0)
    }

    pub fn elevation(elevation: Elevation, middle: DVec2) -> Outcome<Self> {
        let terrain = Terrain::flat(0.0).elevation(elevation);
        Self::around(World::builder().terrain(terrain).build()?, middle, 120.0)
    }

    /// To and fro across the first 120 m of the hall.
    pub fn terminal() -> Outcome<Self> {
        let world = hills().terminal(Terminal::default()).build()?;
        let step = |step: usize| {
            let share = step as f64 / STEPS as f64;
            let hall = world.terminal().ok_or("no terminal")?.hall_at(120.0 * share)?;
            let aside = 0.45 * hall.width * (6.0 * TAU * share).sin();
            Ok(DVec3::from(hall.point) + DVec3::Y.cross(hall.forward.into()) * aside)
        };
        Ok(Self { steps: (0..STEPS).map(step).collect::<Outcome<_>>()?, world })
    }

    /// A point over each step, at a height from `low` to `high`.
    pub fn points(&self, low: f64, high: f64) -> Vec<DVec3> {
        let mut random = random();
        self.steps.iter().map(|step| step + DVec3::Y * (low + (high - low) * random())).collect()
    }

    /// From `height` over each step, in any direction, and 2° to 15° down.
    pub fn casts(&self, height: f64) -> Vec<[DVec3; 2]> {
        let mut random = random();
        let cast = |origin: DVec3| {
            let (heading, dip) = (TAU * random(), (2.0 + 13.0 * random()).to_radians());
            [origin, DVec3::new(heading.cos(), -dip.tan(), heading.sin()).normalize()]
        };
        self.points(height, height).into_iter().map(cast).collect()
    }
}
