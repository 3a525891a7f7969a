//! The nearest point of the terminal: each piece and prop in reach is asked in its straight space.

use glam::DVec3;

use super::Building;
use super::furnish::Prop;
use super::gates::{LOUNGE_DEPTH, OUTSIDE};
use super::layout::Layout;
use super::pose::{Placed, Pose};
use super::shape::{Hit, Probe};
use super::solid::{Solid, is_within};
use super::stretch::Stretch;
use crate::collide::{Cast, Collider, Contact, GRAZE, Part, advance, check_nearest};
use crate::error::Result;

/// Metres by which rounding may put a point on a join beyond both pieces.
const JOIN: f64 = 1e-5;
/// Metres on the map from the origin of a stretch's prop to its farthest corner: the widest gantry's.
const WIDEST_PROP: f64 = 8.2;

impl Collider for Building {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        Ok(self.layout.nearest(check_nearest(point, reach)?, reach))
    }

    fn sweep(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        radius: f64,
        reach: f64,
    ) -> Result<Option<Contact>> {
        let (layout, cast) = (&*self.layout, Cast::new(origin, direction, radius, reach)?);
        // Only the part of the way that is over the apron and under the roof can touch anything.
        let [low, high] = layout.envelope(layout.apron.half_width);
        let (mut enter, mut leave) = (0.0_f64, reach);
        for axis in [1, 2] {
            let ends = [low[axis] - radius - 1.0, high[axis] + radius + 1.0];
            let [near, far] = ends.map(|end| (end - cast.origin[axis]) / cast.direction[axis]);
            (enter, leave) = (enter.max(near.min(far)), leave.min(near.max(far)));
        }
        if enter > leave {
            return Ok(None);
        }
        let part = Cast { origin: cast.at(enter), reach: leave - enter, ..cast };
        let contact = advance(&part, |point, reach| {
            // A sheet has no inside to show that a ray has just stepped through it, so say that it has.
            let is_passed = |near: &Contact| {
                point != part.origin
                    && (0.0..=GRAZE).contains(&near.distance)
                    && cast.direction.dot(near.normal.into()) > 0.0
            };
            Ok(layout.nearest(point, reach).map(|near| match is_passed(&near) {
                true => Contact {
                    distance: -near.distance,
                    normal: near.normal.map(|out| -out),
                    ..near
                },
                false => near,
            }))
        })?;
        Ok(contact.map(|contact| Contact { distance: contact.distance + enter, ..contact }))
    }
}

impl Layout {
    /// A box without end along X that holds everything within `half_width` of the apron's axis.
    fn envelope(&self, half_width: f64) -> [DVec3; 2] {
        let [low, high] = self.kit.hall.templates[0].solid.bounds();
        let top = high.y.max(OUTSIDE[1].y).max(self.floor_height(1) + 8.0);
        [(-1.0, low.y.min(0.0)), (1.0, top)].map(|(side, height)| {
            DVec3::new(
                side * f64::INFINITY,
                self.elevation + height,
                self.apron.axis + side * half_width,
            )
        })
    }

    fn nearest(&self, point: DVec3, reach: f64) -> Option<Contact> {
        let mut search = Search { layout: self, point, reach, limit: reach, best: None };
        let outermost = self.apron.half_width - self.settings.apron_width;
        let aside = |half_width: f64| {
            let [low, high] = self.envelope(half_width);
            point.distance_squared(point.clamp(low, high))
        };
        let indoors = aside(outermost + self.kit.hall.reach - self.kit.hall.wall[1]);
        let gates = aside(outermost + self.gate_reach());
        search.apron();
        if !is_within(gates, search.limit) {
            return search.best;
        }
        let (wave, abreast) = (&self.wave, self.wave.index_at_x(point.x));
        let xs = |pieces: std::ops::Range<i64>, reach: f64| {
            [wave.start_x(pieces.start) - reach, wave.start_x(pieces.end) + reach]
        };
        let station = abreast as f64 * wave.chord;
        let stretch_xs = |index| xs(Stretch::pieces(self, index), self.kit.hall.room);
        search.outward(Stretch::index_at(station), indoors, stretch_xs, Search::stretch);
        search.outward(
            abreast,
            indoors,
            |index| xs(index..index + 1, self.kit.hall.reach),
            Search::hall_piece,
        );
        let count = wave.count();
        let period_xs = |period: i64| xs(period * count..(period + 1) * count, self.gate_reach());
        search.outward(abreast.div_euclid(count), gates, period_xs, Search::gates);
        search.best
    }
}

struct Search<'a> {
    layout: &'a Layout,
    point: DVec3,
    reach: f64,
    /// The signed distance to beat.
    limit: f64,
    best: Option<Contact>,
}

impl Search<'_> {
    /// Visits numbered parts of the terminal, out from `first`, while they can be in reach. Each lies
    /// in a range of X, and all are at least √`aside` from the point across X.
    #[inline]
    fn outward(
        &mut self,
        first: i64,
        aside: f64,
        xs: impl Fn(i64) -> [f64; 2],
        visit: impl Fn(&mut Self, i64),
    ) {
        for (mut index, step) in [(first, 1), (first - 1, -1)] {
            loop {
                let [west, east] = xs(index);
                let [before, past] =
                    [west - self.point.x, self.point.x - east].map(|gap| gap.max(0.0));
                if !is_within(
                    aside + if step > 0 { before * before } else { past * past },
                    self.limit,
                ) {
                    break;
                }
                if is_within(aside + before * before + past * past, self.limit) {
                    visit(self, index);
                }
                index += step;
            }
        }
    }

    fn offer(&mut self, pose: Pose, hit: Hit, part: Part) {
        if hit.distance >= -self.reach {
            self.limit = hit.distance;
            self.best = Some(Contact::new(
                pose.point(hit.point),
                pose.vector(hit.normal),
                hit.distance,
                part,
            ));
        }
    }

    /// The paving is solid all the way down.
    fn apron(&mut self) {
        let (apron, point) = (&self.layout.apron, self.point);
        let z = point.z.clamp(apron.axis - apron.half_width, apron.axis + apron.half_width);
        let top = DVec3::new(point.x, apron.top, z);
        let (normal, distance) = match z == point.z {
            true => (DVec3::Y, point.y - top.y),
            false => ((point - top).normalize(), point.distance(top)),
        };
        if distance <= self.limit {
            self.offer(Pose::ORIGIN, Hit { point: top, normal, distance }, Part::Hall);
        }
    }

    /// Asks solids that are bent together, and reach at most `overhang` past the ends.
    #[inline]
    fn bent(&mut self, placed: &Placed, solids: &[&Solid], overhang: f64, part: Part) {
        if placed.beyond_ends(self.point) - overhang > self.limit.max(0.0) {
            return;
        }
        let probe = placed.unbend(self.point);
        for solid in solids {
            if let Some(hit) = solid.nearest(&probe, self.limit) {
                self.offer(
                    placed.pose(hit.point.z),
                    Hit { point: hit.point.with_z(0.0), ..hit },
                    part,
                );
            }
        }
    }

    fn prop(&mut self, prop: &Prop) {
        let solid = &self.layout.kit.catalog.entry(prop.item).solid;
        if let Some(hit) = solid.nearest(&Probe::rigid(prop.pose.local(self.point)), self.limit) {
            self.offer(prop.pose, hit, Part::Prop);
        }
    }

    fn hall_piece(&mut self, index: i64) {
        let layout = self.layout;
        self.bent(
            &layout.wave.piece(index),
            &[&layout.kit.hall.templates[0].solid],
            JOIN,
            Part::Hall,
        );
    }

    fn stretch(&mut self, index: i64) {
        let (kit, stretch) = (&self.layout.kit, self.layout.stretch(index));
        let height = self.point.y - self.layout.elevation;
        let is_upper_nearer = height >= self.layout.floor_height(1) - 2.0;
        for level in if is_upper_nearer { [1, 0] } else { [0, 1] } {
            for deck in &stretch.floors[level] {
                if is_within(
                    deck.placed.middle.at.distance_squared(self.point),
                    self.limit.max(0.0) + deck.radius,
                ) {
                    let kind = &kit.floors[deck.kind];
                    self.bent(
                        &deck.placed,
                        &[&deck.template(kind, level).solid, deck.fence(kind)],
                        JOIN,
                        Part::Floor,
                    );
                }
            }
        }
        for flight in &stretch.flights {
            self.bent(
                &flight.placed,
                &[&kit.stairs[flight.kind].template.solid],
                1.0,
                Part::Stairs,
            );
        }
        let (x, reach) = (self.point.x, self.limit.max(0.0) + WIDEST_PROP);
        let first = stretch.props.partition_point(|prop| prop.pose.at.x < x - reach);
        for prop in stretch.props[first..].iter().take_while(|prop| prop.pose.at.x <= x + reach) {
            self.prop(prop);
        }
    }

    fn gates(&mut self, period: i64) {
        let (layout, [inner, outer]) = (self.layout, self.layout.kit.hall.wall);
        let bounds = [OUTSIDE[0] - DVec3::new(0.0, 1.0, outer - inner + LOUNGE_DEPTH), OUTSIDE[1]];
        let point = self.point - DVec3::X * (period as f64 * layout.wave.wavelength);
        for (gate, pose) in (period * layout.gates.count()..).zip(layout.gates.first_poses()) {
            let local = pose.local(point);
            if is_within(local.distance_squared(local.max(bounds[0]).min(bounds[1])), self.limit) {
                layout.gate_props(gate).for_each(|prop| self.prop(&prop));
            }
        }
    }
}
