//! The pieces and props of the terminal that are within some distance of a point.

use glam::DVec3;

use super::furnish::Prop;
use super::gates::{LOUNGE_DEPTH, OUTSIDE};
use super::layout::Layout;
use super::pose::{Placed, Pose};
use super::solid::{Solid, is_within};
use super::stretch::Stretch;
use crate::collide::Part;

/// Metres by which rounding may put a point on a join beyond both pieces.
const JOIN: f64 = 1e-5;
/// Metres on the map from the origin of a stretch's prop to its farthest corner: the widest gantry's.
const WIDEST_PROP: f64 = 8.2;

/// A query that is shown the solids near its point.
pub(super) trait Visitor {
    /// The signed distance from the point within which a solid can still matter.
    fn limit(&self) -> f64;

    /// Solids that are bent together.
    fn bent(&mut self, placed: &Placed, solids: &[&Solid], part: Part);

    fn prop(&mut self, pose: Pose, solid: &Solid);
}

impl Layout {
    /// A box without end along X that holds everything within `half_width` of the apron's axis.
    pub(super) fn envelope(&self, half_width: f64) -> [DVec3; 2] {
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

    /// Shows `visitor` all but the apron, with the likeliest to be near `point` first.
    #[inline]
    pub(super) fn visit(&self, point: DVec3, visitor: &mut impl Visitor) {
        let mut search = Search { layout: self, point, visitor };
        let outermost = self.apron.half_width - self.settings.apron_width;
        let aside = |half_width: f64| {
            let [low, high] = self.envelope(half_width);
            point.distance_squared(point.clamp(low, high))
        };
        let indoors = aside(outermost + self.kit.hall.reach - self.kit.hall.wall[1]);
        let gates = aside(outermost + self.gate_reach());
        if !is_within(gates, search.visitor.limit()) {
            return;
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
    }
}

struct Search<'a, V> {
    layout: &'a Layout,
    point: DVec3,
    visitor: &'a mut V,
}

impl<V: Visitor> Search<'_, V> {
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
                    self.visitor.limit(),
                ) {
                    break;
                }
                if is_within(aside + before * before + past * past, self.visitor.limit()) {
                    visit(self, index);
                }
                index += step;
            }
        }
    }

    /// For solids that reach at most `overhang` past the ends.
    #[inline]
    fn bent(&mut self, placed: &Placed, solids: &[&Solid], overhang: f64, part: Part) {
        if placed.beyond_ends(self.point) - overhang <= self.visitor.limit().max(0.0) {
            self.visitor.bent(placed, solids, part);
        }
    }

    #[inline]
    fn prop(&mut self, prop: &Prop) {
        self.visitor.prop(prop.pose, &self.layout.kit.catalog.entry(prop.item).solid);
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
                    self.visitor.limit().max(0.0) + deck.radius,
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
        let (x, reach) = (self.point.x, self.visitor.limit().max(0.0) + WIDEST_PROP);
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
            if is_within(
                local.distance_squared(local.max(bounds[0]).min(bounds[1])),
                self.visitor.limit(),
            ) {
                layout.gate_props(gate).for_each(|prop| self.prop(&prop));
            }
        }
    }
}
