//! Rays and sweeps against a track: in long steps outside the balls around its spans, and by
//! nearest points within them.

use glam::{DVec3, Vec3Swizzles};

use super::Road;
use super::stretch::{Girth, Stretch};
use crate::collide::{Advancing, Cast, Collider, Contact, STRIDE, advance_with};
use crate::error::Result;
use crate::interval::Interval;
use crate::path::WIDTHS;
use crate::surface::Earthwork;

/// Metres on the map that are looked ahead near the track. Away from it, that doubles each time.
const WINDOW: f64 = 64.0;
/// Metres by which the last window passes the end, so that it needs no other.
const OVERSHOOT: f64 = 1e-3;

struct Sweep<'a> {
    road: &'a Road,
    cast: &'a Cast,
    window: f64,
    /// The distance up to which it is within a ball.
    close: f64,
}

impl Road {
    pub(super) fn cast(&self, mut cast: Cast) -> Result<Option<Contact>> {
        if cast.direction.y >= 0.0 && cast.reach > 16.0 * WINDOW {
            // A bed lies under the lower edge of its deck.
            let rise = 2.0 * Girth::of(&self.theme).around(WIDTHS.end() / 2.0) + WINDOW;
            let top = self.levels(&cast.area(0.0)).high + rise + cast.radius;
            let under = Interval::new(f64::NEG_INFINITY, top);
            cast.reach = cast.reach.min(Cast::passage(cast.origin.y, cast.direction.y, under).high);
            if cast.reach < 0.0 {
                return Ok(None);
            }
        }
        advance_with(
            &cast,
            STRIDE,
            &mut Sweep { road: self, cast: &cast, window: WINDOW, close: 0.0 },
        )
    }
}

/// The distances at which a line is within `radius` of a point that is `away` from its start.
#[inline(always)]
fn through_ball(away: DVec3, way: DVec3, radius: f64) -> Interval {
    let per_pace = 1.0 / (way.length_squared() + 1e-30);
    let middle = away.dot(way) * per_pace;
    let room = radius * radius - away.distance_squared(way * middle);
    if room < 0.0 { Interval::EMPTY } else { Interval::within((room * per_pace).sqrt()) + middle }
}

/// Calls `visit` with the distances at which `cast` may touch a span, and each of its pillars.
#[inline(always)]
fn each_passage(cast: &Cast, stretch: &Stretch, index: usize, mut visit: impl FnMut(Interval)) {
    let guard = &stretch.guards[index];
    visit(through_ball(guard.center - cast.origin, cast.direction, guard.radius + cast.radius));
    for pillar in stretch.pillars[index].iter().flatten() {
        let (away, way) = ((pillar.top - cast.origin).with_y(0.0), cast.direction.with_y(0.0));
        let beside = through_ball(away, way, pillar.radius + cast.radius);
        let heights = Interval::new(pillar.bottom, pillar.top.y) + Interval::within(cast.radius);
        visit(beside.overlap(Cast::passage(cast.origin.y, cast.direction.y, heights)));
    }
}

impl Advancing for Sweep<'_> {
    fn free(&mut self, center: DVec3, travelled: f64) -> Result<f64> {
        if travelled < self.close {
            return Ok(0.0);
        }
        let left = self.cast.reach - travelled + OVERSHOOT;
        let reach = left.min(self.window / self.cast.direction.xz().length());
        let ahead = Cast { origin: center, reach, ..*self.cast };
        let (area, mut first, mut is_away) = (ahead.area(0.0), Interval::point(reach), true);
        self.road.layout.each_stretch(&area, |stretch| {
            stretch.overlapping(&area, |index| {
                is_away = false;
                each_passage(&ahead, stretch, index, |passage| {
                    if passage.low < first.low && passage.high >= passage.low.max(0.0) {
                        first = passage;
                    }
                });
            });
        });
        self.window = if is_away { 2.0 * self.window } else { WINDOW };
        if first.low < reach {
            self.close = travelled + first.high;
        }
        Ok((first.low - OVERSHOOT / 2.0).max(0.0))
    }

    fn nearest(&mut self, center: DVec3, reach: f64) -> Result<Option<Contact>> {
        self.road.nearest(center.into(), reach)
    }
}
