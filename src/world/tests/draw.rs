//! Whole worlds drawn from a seed, with every feature crowded around one place.

use std::f64::consts::TAU;

use fastrand::Rng;
use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::path::{Node, Path, Section};
use crate::terminal::{Terminal, TerminalSettings};
use crate::terrain::{Edit, Elevation, Layer};
use crate::track::{EndlessSettings, Track};
use crate::{Terrain, World};

/// Metres from the middle within which things are put.
const SPREAD: f64 = 40.0;

pub(super) struct Drawn {
    pub world: World,
    pub middle: DVec2,
    /// Whether it has a user's function, whose bounds are only judged.
    pub is_sampled: bool,
    pub edits: Vec<Edit>,
    /// What is in it, for a failure's message.
    pub parts: Vec<&'static str>,
}

pub(super) struct Dice(pub Rng);

impl Dice {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// As likely in each doubling.
    pub fn scale(&mut self, low: f64, high: f64) -> f64 {
        low * libm::pow(high / low, self.0.f64())
    }

    pub fn way(&mut self) -> DVec2 {
        DVec2::from_angle(self.between(0.0, TAU))
    }

    pub fn within(&mut self, radius: f64) -> DVec2 {
        self.way() * radius * self.0.f64().sqrt()
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.0.u32(..count) == 0
    }

    fn terrain(&mut self, middle: DVec2) -> (&'static str, Terrain) {
        let (flat, hills) = (Terrain::flat(0.0), Terrain::hills().without_scatter());
        match self.0.u32(..8) {
            0 => ("flat", flat),
            1 | 2 => ("hills", hills),
            3 => ("ridged", flat.layer(Layer::ridged(300.0, 80.0).octaves(7).gain(0.5))),
            4 => {
                let billow = Layer::billow(40.0, 9.0).octaves(3).warp(60.0, 5.0);
                ("billows", flat.layer(billow).layer(Layer::fractal(9.0, 2.0).mask(70.0, 0.5)))
            }
            5 => {
                let waves = move |x: f64, z: f64| {
                    3.0 * libm::sin((x - middle.x) / 4.0) * libm::cos((z - middle.y) / 7.0)
                };
                ("function", Terrain::from_fn(waves))
            }
            kind => {
                let (spacing, way) = (self.scale(0.5, 30.0), self.way());
                let (side, bumps) = (self.0.usize(2..60), self.scale(0.01, 1.0) * spacing);
                let cliff = if kind == 6 { self.scale(2.0, 40.0) } else { 0.0 };
                let height = |index: usize| {
                    let at = DVec2::new((index % side) as f64, (index / side) as f64);
                    let is_high = (at - side as f64 / 2.0).dot(way) > 0.0;
                    (f64::from(is_high) * cliff + bumps * self.0.f64()) as f32
                };
                let heights = (0..side * side).map(height).collect();
                let spacings = [spacing, spacing * self.scale(0.6, 1.6)];
                let mut elevation = Elevation::new(side, side, heights, spacings).unwrap();
                elevation = elevation.center(middle + self.within(10.0));
                if self.one_in(2) {
                    elevation = elevation.blend(self.scale(5.0, 200.0));
                    elevation = elevation.detail(Layer::fractal(6.0, 0.2).octaves(2));
                }
                (if kind == 6 { "cliff" } else { "elevation" }, hills.elevation(elevation))
            }
        }
    }

    fn edits(&mut self, middle: DVec2, level: f64) -> Vec<Edit> {
        let count = [0, 0, 1, 4, 30, 300, 1500][self.0.usize(..7)];
        let (spread, flattens) = (self.scale(3.0, SPREAD), self.one_in(2));
        let tallest = if count > 100 { 0.5 } else { 10.0 };
        let edit = |_| {
            let (center, radius) = (middle + self.within(spread), self.scale(0.25, 20.0));
            let height = self.scale(0.02, tallest) * radius.min(1.0);
            match self.0.u32(..if flattens { 10 } else { 9 }) {
                0..3 => Edit::raise(center, radius, height),
                3..5 => Edit::lower(center, radius, height),
                5..9 => Edit::crater(center, radius, height),
                _ => Edit::flatten(center, radius, level + self.between(-1.0, 1.0) * height),
            }
        };
        (0..count).map(edit).collect()
    }

    fn track(&mut self, middle: DVec2, level: f64) -> (&'static str, Track) {
        let level = level + if self.one_in(4) { -15.0 } else { self.between(-4.0, 10.0) };
        let (start, way) = (middle + self.within(SPREAD / 2.0), self.way());
        let at = |place: DVec2, height: f64| [place.x, height, place.y];
        let width = self.between(6.0, 16.0);
        let (name, track) = match self.0.u32(..5) {
            0 => {
                let mut settings = EndlessSettings::default();
                (settings.start, settings.seed) = (start.into(), self.0.u64(..));
                if self.one_in(2) {
                    (settings.radius, settings.width) = (40.0, 8.0);
                }
                ("endless", Track::endless_with(settings))
            }
            1 => {
                let ends = [-1.0, 1.0].map(|end| {
                    at(
                        start + way * (end * self.scale(10.0, 200.0)),
                        level + self.between(-2.0, 2.0),
                    )
                });
                ("straight", Track::along(Path::through(ends).width(width)))
            }
            2 => {
                let turn = Section::curve(15.0, TAU / 2.0).rise(self.between(-4.0, 4.0));
                let sections = [Section::straight(20.0), turn, Section::straight(50.0)];
                let path = Path::sections(at(start, level), self.between(0.0, TAU), sections);
                ("hairpin", Track::along(path.width(width.min(10.0))))
            }
            kind => {
                let (count, radius) = (self.0.u32(5..12), self.between(30.0, 80.0));
                let node = |index: u32| {
                    let turn = DVec2::from_angle(TAU * f64::from(index) / f64::from(count));
                    let place =
                        if kind == 3 { turn } else { DVec2::new(turn.x, turn.x * turn.y) * 2.0 };
                    let place = start + way.rotate(place * radius) + self.within(radius / 8.0);
                    Node::new(at(place, level + self.between(-3.0, 3.0)))
                };
                let path = Path::through((0..count).map(node)).closed(true).width(width);
                (if kind == 3 { "ring" } else { "eight" }, Track::along(path.auto_bank(15.0)))
            }
        };
        (name, track.earthworks(!self.one_in(6)))
    }

    pub fn world(&mut self) -> Drawn {
        let middle = self.way() * [0.0, 3e3, 1e6, 1e9][self.0.usize(..4)];
        let (name, terrain) = self.terrain(middle);
        let mut builder = World::builder().seed(self.0.u64(..)).terrain(terrain);
        let level = builder.clone().build().unwrap().ground(middle.x, middle.y).unwrap().height;
        let (edits, mut parts) = (self.edits(middle, level), vec![name]);
        builder = edits.iter().fold(builder, |builder, &edit| builder.edit(edit));
        for _ in 0..[0, 1, 1, 2, 3][self.0.usize(..5)] {
            let (name, track) = self.track(middle, level);
            builder = builder.track(track);
            parts.push(name);
        }
        if self.one_in(5) {
            let settings = TerminalSettings {
                start: (middle + DVec2::Y * self.between(-170.0, 170.0)).into(),
                elevation: Some(level + self.between(-10.0, 10.0)),
                apron_width: 60.0,
                blend_width: self.scale(20.0, 500.0),
                ..TerminalSettings::default()
            };
            builder = builder.terminal(Terminal::new(settings));
            parts.push("terminal");
        }
        let world = builder.build().unwrap();
        Drawn { world, middle, is_sampled: name == "function", edits, parts }
    }

    /// A point near the ground, and often near an edit or a track.
    pub fn point(&mut self, drawn: &Drawn) -> DVec3 {
        let mut place = drawn.middle + self.within(1.5 * SPREAD);
        let roads = drawn.world.tracks().count();
        if !drawn.edits.is_empty() && self.one_in(2) {
            let edit = drawn.edits[self.0.usize(..drawn.edits.len())];
            place = DVec2::from(edit.center) + self.within(2.0 * edit.radius);
        } else if roads > 0 && self.one_in(2) {
            let road = drawn.world.track(self.0.usize(..roads)).unwrap();
            let deck = DVec3::from(road.at(road.station_near(place).unwrap()).unwrap().point);
            place = deck.xz() + self.within(20.0);
        }
        let lift = self.scale(0.02, 25.0) * if self.one_in(4) { -1.0 } else { 1.0 };
        DVec3::new(place.x, drawn.world.ground(place.x, place.y).unwrap().height + lift, place.y)
    }
}
