//! Collision with the terminal: each piece and prop in reach is asked in its straight space.

use std::sync::Arc;

use glam::DVec3;

use super::Building;
use super::apron::THICKNESS;
use super::broad_phase::Visitor;
use super::cast::Caster;
use super::layout::Layout;
use super::pose::{Placed, Pose};
use super::shape::{Hit, Probe};
use super::solid::Solid;
use crate::collide::{
    Advancing, Cast, Collider, Contact, GRAZE, Part, STRIDE, advance_with, check_nearest,
};
use crate::error::Result;

/// Metres that a cast goes on by nearest points, from where it may have touched something.
const CLOSE: f64 = 0.25;

/// The terminal as it is met from the open air, where a cutting may pass under its paving. As a
/// [`Building`], that is solid all the way down.
#[derive(Clone)]
pub(super) struct Undercut(pub Arc<Layout>);

impl Building {
    /// What a query from `point` meets.
    #[inline]
    pub(crate) fn collider(&self, point: DVec3, is_buried: &dyn Fn() -> bool) -> &dyn Collider {
        if point.y < self.layout.apron.top && is_buried() { self } else { &self.undercut }
    }
}

macro_rules! collide_with_paving {
    ($solid:ty, $layout:tt, $thickness:expr) => {
        impl Collider for $solid {
            fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
                Ok(self.$layout.nearest(check_nearest(point, reach)?, reach, $thickness))
            }

            fn sweep(
                &self,
                from: [f64; 3],
                way: [f64; 3],
                radius: f64,
                reach: f64,
            ) -> Result<Option<Contact>> {
                self.$layout.cast(Cast::new(from, way, radius, reach)?, $thickness)
            }
        }
    };
}
collide_with_paving!(Building, layout, f64::INFINITY);
collide_with_paving!(Undercut, 0, THICKNESS);

impl Layout {
    /// `paving` is the apron's thickness, here and below.
    fn cast(&self, cast: Cast, paving: f64) -> Result<Option<Contact>> {
        let Cast { radius, reach, .. } = cast;
        // Only the part of the way that is over the apron and under the roof can touch anything.
        let [low, high] = self.envelope(self.apron.half_width);
        let (mut enter, mut leave) = (0.0_f64, reach);
        for axis in [1, 2] {
            let ends = [low[axis] - radius - 1.0, high[axis] + radius + 1.0];
            let [near, far] = ends.map(|end| (end - cast.origin[axis]) / cast.direction[axis]);
            (enter, leave) = (enter.max(near.min(far)), leave.min(near.max(far)));
        }
        if enter > leave {
            return Ok(None);
        }
        let cast = Cast { origin: cast.at(enter), reach: leave - enter, ..cast };
        let contact = advance_with(
            &cast,
            STRIDE,
            &mut Sweep { layout: self, cast: &cast, paving, close: 0.0 },
        )?;
        Ok(contact.map(|contact| Contact { distance: contact.distance + enter, ..contact }))
    }
}

struct Sweep<'a> {
    layout: &'a Layout,
    cast: &'a Cast,
    paving: f64,
    /// The distance up to which it is close to something.
    close: f64,
}

impl Advancing for Sweep<'_> {
    fn free(&mut self, _: DVec3, travelled: f64) -> Result<f64> {
        if travelled < self.close {
            return Ok(0.0);
        }
        let (free, is_blocked) = Caster::free(self.layout, self.cast, travelled, self.paving);
        if is_blocked {
            self.close = travelled + free + CLOSE;
        }
        Ok(free)
    }

    fn nearest(&mut self, center: DVec3, reach: f64) -> Result<Option<Contact>> {
        // A sheet has no inside to show that a ray has just stepped through it, so say that it has.
        let is_passed = |near: &Contact| {
            center != self.cast.origin
                && (0.0..=GRAZE).contains(&near.distance)
                && self.cast.direction.dot(near.normal.into()) > 0.0
        };
        Ok(self.layout.nearest(center, reach, self.paving).map(|near| match is_passed(&near) {
            true => {
                Contact { distance: -near.distance, normal: near.normal.map(|out| -out), ..near }
            }
            false => near,
        }))
    }
}

impl Layout {
    fn nearest(&self, point: DVec3, reach: f64, paving: f64) -> Option<Contact> {
        let mut search = Nearest { point, reach, limit: reach, best: None };
        search.apron(self, paving);
        self.visit(point, &mut search);
        search.best
    }
}

struct Nearest {
    point: DVec3,
    reach: f64,
    /// The signed distance to beat.
    limit: f64,
    best: Option<Contact>,
}

impl Nearest {
    /// A point that is buried beyond reach has no answer, whatever other faces are buried with it.
    fn offer(&mut self, pose: Pose, hit: Hit, part: Part) {
        self.limit = hit.distance;
        self.best = (hit.distance >= -self.reach).then(|| {
            Contact::new(pose.point(hit.point), pose.vector(hit.normal), hit.distance, part)
        });
    }

    fn apron(&mut self, layout: &Layout, paving: f64) {
        let (apron, point) = (&layout.apron, self.point);
        let z = point.z.clamp(apron.axis - apron.half_width, apron.axis + apron.half_width);
        let is_under = point.y < apron.top - paving;
        let top = DVec3::new(point.x, if is_under { apron.top - paving } else { apron.top }, z);
        let (normal, distance) = match z == point.z && !is_under {
            true => (DVec3::Y, point.y - top.y),
            false => (point - top).normalize_and_length(),
        };
        if distance <= self.limit {
            self.offer(Pose::ORIGIN, Hit { point: top, normal, distance }, Part::Hall);
        }
    }
}

impl Visitor for Nearest {
    #[inline]
    fn limit(&self) -> f64 {
        self.limit
    }

    #[inline]
    fn bent(&mut self, placed: &Placed, solids: &[&Solid], part: Part) {
        // Bending leaves heights alone, and costs more than comparing them.
        let height = self.point.y - placed.start.at.y;
        let is_level = |solid: &&Solid| {
            let [low, high] = solid.bounds();
            (low.y - height).max(height - high.y) <= self.limit.max(0.0)
        };
        if !solids.iter().any(is_level) {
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

    #[inline]
    fn prop(&mut self, pose: Pose, solid: &Solid) {
        if let Some(hit) = solid.nearest(&Probe::rigid(pose.local(self.point)), self.limit) {
            self.offer(pose, hit, Part::Prop);
        }
    }
}
