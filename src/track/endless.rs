//! The endless track: legs from gate to gate, each a pure function of the seed and its number.
//!
//! Gates stand a fixed distance apart along X, in hashed lanes. A leg's plan is picked from a set
//! drawn for this seed, so where it lies is known without solving it. Its heights need the
//! terrain, and are kept in a small cache that no thread ever waits for.

use std::ops::RangeInclusive;

use glam::DVec2;
use parking_lot::RwLock;

use super::bed::REACH;
use super::chunks::estimate_bytes;
use super::heights::{self, BLOCK};
use super::leg::Leg;
use super::shape::{ADVANCE, CLEARANCE, LANE, LONGEST, SPANS, Shape};
use super::stretch::{Girth, Stretch};
use super::{EndlessSettings, Land, Track};
use crate::error::{Error, Result, WORLD_LIMIT, check_range};
use crate::interval::Interval;
use crate::noise::hash;
use crate::path::Frame;
use crate::piece::Theme;
use crate::surface::{Rect, RectTree};

/// Plans for each change of lane, from two north to two south.
const PLANS: u64 = 24;
/// The lanes drift by up to this many, over as many legs.
const DRIFT: i64 = 8;
/// Stations to a leg, in units of the tightest radius. Legs are 12 to 20 long.
const STATIONS: f64 = 16.0;
/// Solved legs that are kept, about 90 KB each. A view of 16 km holds 15.
const CACHED: usize = 61;
/// An area that is more legs wide than this is answered for all of them at once.
const MANY_LEGS: i64 = 16;
/// Metres from the water up to the lowest edge of the deck.
const FREEBOARD: f64 = 2.0;

pub(super) struct Endless {
    pub settings: EndlessSettings,
    pub theme: Theme,
    pub girth: Girth,
    pub seed: u64,
    pub revision: u64,
    pub earthworks: bool,
    pub pillars: bool,
    /// Whether turns are wide enough that no two beds overlap.
    pub solitary: bool,
    /// Metres that a span may leave its chord by.
    pub stray: f64,
    /// Metres from the lower edge up to the middle, at full bank.
    pub bank_lift: f64,
    /// The lowest height of the middle.
    pub floor: f64,
    /// Stations to a span.
    pub station_step: f64,
    /// About how many bytes a leg has at each level of detail.
    pub bytes: [usize; 3],
    land: Land,
    /// The height of the ground at the start.
    datum: f64,
    first_lane: i64,
    plans: Vec<(Shape, RectTree)>,
    /// The least and greatest Z of any footprint.
    band: [f64; 2],
    cache: Box<[RwLock<Option<Leg>>]>,
}

/// Where a leg lies.
pub(super) struct Placement<'a> {
    pub index: i64,
    pub gates: [DVec2; 2],
    pub shape: &'a Shape,
    /// The footprints of its spans, from the first gate.
    pub tree: &'a RectTree,
}

impl Endless {
    /// Metres from the ground up to the deck, where nothing prevents it.
    pub const RIDE_HEIGHT: f64 = 1.5;

    pub fn new(settings: EndlessSettings, track: &Track, land: &Land) -> Result<Self> {
        settings.check()?;
        let EndlessSettings { start, width, radius, max_grade, bank_limit, .. } = settings;
        let (seed, girth) =
            (hash(land.seed, [0x7472_6163, settings.seed as i64]), Girth::of(&track.theme));
        let longest_span = LONGEST / SPANS as f64;
        let stray = radius * longest_span * longest_span / 8.0;
        let reach = girth.around(width / 2.0) + stray;
        let plan = |number: u64| {
            let shape = Shape::draw(hash(seed, [number as i64]), (number / PLANS) as i64 - 2);
            let footprint = |ends: &[super::shape::Waypoint]| {
                Rect::new(ends[0].point * radius, ends[1].point * radius).grown(reach)
            };
            let tree = RectTree::new(shape.waypoints.windows(2).map(footprint).collect());
            (shape, tree)
        };
        let plans: Vec<(Shape, RectTree)> = (0..5 * PLANS).map(plan).collect();
        let widest =
            plans.iter().map(|(_, tree)| tree.bounds()).map(|all| all.max[1].max(-all.min[1]));
        let half_band = widest.fold(0.0, f64::max) + (DRIFT + 1) as f64 * LANE * radius;
        let bank_lift = (width / 2.0 + girth.margin) * libm::sin(bank_limit);
        let floor = land.water.map_or(f64::MIN, |water| water + FREEBOARD + bank_lift);
        let words = [start[0], start[1], width, radius, max_grade, bank_limit, floor]
            .map(|value| value.to_bits() as i64);
        let look = [
            land.revision,
            track.theme.fingerprint(),
            track.earthworks.into(),
            track.pillars.into(),
        ];
        let mut endless = Self {
            settings,
            theme: track.theme.clone(),
            girth,
            seed,
            revision: hash(hash(seed, words), look.map(|word| word as i64)),
            earthworks: track.earthworks,
            pillars: track.pillars,
            solitary: 2.0 * (width / 2.0 + girth.margin + stray + REACH) < 0.9 * CLEARANCE * radius,
            stray,
            bank_lift,
            floor,
            station_step: STATIONS * radius / SPANS as f64,
            bytes: [0; 3],
            land: land.clone(),
            datum: land.height(start[0], start[1])?.max(floor),
            first_lane: lane(seed, 0),
            plans,
            band: [start[1] - half_band, start[1] + half_band],
            cache: (0..CACHED).map(|_| RwLock::new(None)).collect(),
        };
        let estimate =
            |leg: &Stretch| [0, 1, 2].map(|level| estimate_bytes(&track.theme, leg.spans, level));
        endless.bytes = endless.with_leg(&endless.placement(0), estimate);
        Ok(endless)
    }

    /// Metres along X from one gate to the next.
    fn advance(&self) -> f64 {
        ADVANCE * self.settings.radius
    }

    fn gate(&self, index: i64) -> (i64, DVec2) {
        let lane = lane(self.seed, index) - self.first_lane;
        let from_start =
            DVec2::new(index as f64 * self.advance(), lane as f64 * LANE * self.settings.radius);
        (lane, DVec2::from(self.settings.start) + from_start)
    }

    #[inline]
    pub fn placement(&self, index: i64) -> Placement<'_> {
        let [(from, start), (to, end)] = [index, index + 1].map(|gate| self.gate(gate));
        let number = (to - from + 2) as u64 * PLANS + hash(self.seed, [2, index]) % PLANS;
        let (shape, tree) = &self.plans[number as usize];
        Placement { index, gates: [start, end], shape, tree }
    }

    /// The natural ground. Where a user's function fails, the terrain reports it, and the track,
    /// which looks far ahead, carries on at its starting height.
    pub fn ground(&self, point: DVec2) -> f64 {
        self.land.height(point.x, point.y).unwrap_or(self.datum)
    }

    /// Metres between the heights of two gates in a row: half of what a ramp could climb.
    fn gate_step(&self) -> f64 {
        self.settings.max_grade * self.advance() / 2.0
    }

    pub fn gate_height(&self, gate: i64) -> f64 {
        heights::gate_height(gate, self.datum, self.gate_step(), |gate| {
            let around = [-0.5, 0.0, 0.5].map(|along| {
                self.ground(self.gate(gate).1 + DVec2::X * along * self.settings.radius)
            });
            let mean = around.iter().sum::<f64>() / 3.0;
            (mean.max(around[1]) + Self::RIDE_HEIGHT).max(self.floor)
        })
    }

    /// The leg whose slab holds `x`.
    #[inline]
    fn leg_at(&self, x: f64) -> i64 {
        ((x.clamp(-2.0 * WORLD_LIMIT, 2.0 * WORLD_LIMIT) - self.settings.start[0]) / self.advance())
            .floor() as i64
    }

    /// Metres by which a footprint reaches past its leg's slab.
    fn overhang(&self) -> f64 {
        -self.plans[0].1.bounds().min[0]
    }

    /// The legs that may overlap `area`.
    #[inline]
    pub fn legs(&self, area: &Rect) -> RangeInclusive<i64> {
        let in_band = area.min[1] <= self.band[1] && self.band[0] <= area.max[1];
        let (first, last) = (
            self.leg_at(area.min[0] - self.overhang()),
            self.leg_at(area.max[0] + self.overhang()),
        );
        first..=if in_band { last } else { first - 1 }
    }

    /// A rectangle around all of it.
    pub fn extent(&self) -> Rect {
        Rect::new([-2.0 * WORLD_LIMIT, self.band[0]], [2.0 * WORLD_LIMIT, self.band[1]])
    }

    pub fn touches(&self, area: &Rect) -> bool {
        let mut legs = self.legs(area);
        legs.end() - legs.start() > MANY_LEGS
            || legs.any(|index| {
                let placement = self.placement(index);
                placement.tree.touches(&area.shifted(-placement.gates[0]))
            })
    }

    /// The levels of all beds, if `area` is too wide to solve its legs for.
    pub fn levels_of_many(&self, area: &Rect) -> Option<Interval> {
        let legs = self.legs(area);
        let climb = self.gate_step() * (BLOCK / 2) as f64
            + self.settings.max_grade * LONGEST * self.settings.radius;
        let levels = Interval::new(-climb - self.settings.width, climb) + self.datum;
        (legs.end() - legs.start() > MANY_LEGS).then_some(levels)
    }

    /// Calls `visit` with each leg that overlaps `area`.
    #[inline]
    pub fn each_stretch(&self, area: &Rect, mut visit: impl FnMut(&Stretch)) {
        for index in self.legs(area) {
            let placement = self.placement(index);
            if placement.tree.bounds().shifted(placement.gates[0]).intersects(area) {
                self.with_leg(&placement, &mut visit);
            }
        }
    }

    /// Calls `visit` with the legs within `reach` of `point`, outward for up to `most` legs each
    /// way. It returns the reach from then on.
    pub fn nearby(
        &self,
        point: DVec2,
        mut reach: f64,
        most: i64,
        mut visit: impl FnMut(&Stretch) -> f64,
    ) {
        let own = self.leg_at(point.x);
        let into_leg = point.x - self.settings.start[0] - own as f64 * self.advance();
        let sideways = (self.band[0] - point.y).max(point.y - self.band[1]).max(0.0);
        for step in 0..=2 * most {
            let legs = if step % 2 == 0 { step / 2 } else { -(step + 1) / 2 };
            let gap = |legs: i64| {
                let start = legs as f64 * self.advance() - into_leg;
                DVec2::new(
                    (start.max(-start - self.advance()) - self.overhang()).max(0.0),
                    sideways,
                )
                .length()
            };
            if gap(legs) <= reach {
                let placement = self.placement(own + legs);
                if placement.tree.bounds().distance(point - placement.gates[0]) <= reach {
                    reach = self.with_leg(&placement, &mut visit);
                }
            } else if gap(-legs) > reach {
                return;
            }
        }
    }

    pub fn at(&self, station: f64) -> Result<Frame> {
        let spans = check_range("station", station, -4.0 * WORLD_LIMIT..=4.0 * WORLD_LIMIT)?
            / self.station_step;
        let span = spans.floor() as i64;
        let placement = self.placement(span.div_euclid(SPANS as i64));
        let frame = self.with_leg(&placement, |leg| {
            leg.spans[span.rem_euclid(SPANS as i64) as usize].frame(spans - span as f64)
        });
        if frame.point.iter().any(|coordinate| coordinate.abs() > WORLD_LIMIT) {
            let problem = format_args!(
                "is {station}, where the track has left the world's ±{WORLD_LIMIT:e} m"
            );
            return Err(Error::invalid("station", problem));
        }
        Ok(frame)
    }

    #[inline]
    pub fn with_leg<T>(&self, placement: &Placement, visit: impl FnOnce(&Stretch) -> T) -> T {
        let slot = &self.cache[placement.index.rem_euclid(CACHED as i64) as usize];
        if let Some(cached) = slot.try_read()
            && let Some(leg) = cached.as_ref().filter(|leg| leg.index == placement.index)
        {
            return visit(&leg.stretch(self, placement));
        }
        self.with_new_leg(slot, placement, visit)
    }

    /// Out of line, so that only a miss pays for a leg's room on the stack.
    #[cold]
    #[inline(never)]
    fn with_new_leg<T>(
        &self,
        slot: &RwLock<Option<Leg>>,
        placement: &Placement,
        visit: impl FnOnce(&Stretch) -> T,
    ) -> T {
        let mut leg = Leg::blank();
        leg.solve(self, placement);
        let result = visit(&leg.stretch(self, placement));
        if let Some(mut cached) = slot.try_write() {
            *cached = Some(leg);
        }
        result
    }
}

/// The lane of a gate: a slow drift and a coin toss, so two in a row differ by at most 2.
#[inline]
fn lane(seed: u64, gate: i64) -> i64 {
    let (block, along) = (gate.div_euclid(DRIFT), gate.rem_euclid(DRIFT));
    let [from, to] =
        [block, block + 1].map(|block| (hash(seed, [0, block]) % (DRIFT as u64 + 1)) as i64);
    (from * (DRIFT - along) + to * along) / DRIFT + (hash(seed, [1, gate]) & 1) as i64
}
