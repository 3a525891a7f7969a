//! What can be asked of anything solid, and the checks on the question.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Contact, advance};
use crate::error::{Error, Result, check_point, check_range};
use crate::interval::Interval;
use crate::surface::Rect;

/// The longest reach of any query, in metres. Longer ones, infinity among them, are refused.
const MAX_REACH: f64 = 1e6;
/// The largest swept sphere, in metres.
const MAX_RADIUS: f64 = 1e4;

/// Anything solid. Only [`nearest`](Self::nearest) needs writing for one of your own.
///
/// A query gives `Ok(None)` when nothing is within `reach` (0 to 10⁶ m), and an error for a NaN or
/// out-of-range argument, or when a function of yours fails.
pub trait Collider {
    /// The point of the surface nearest to `point`, if it is within `reach`.
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>>;

    /// The first point of the surface along a ray, seen from either side.
    /// `direction` need not be of unit length.
    fn ray(&self, origin: [f64; 3], direction: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        self.sweep(origin, direction, 0.0, reach)
    }

    /// The first point that a sphere of `radius` (0 to 10⁴ m) touches as its centre moves from
    /// `origin`. A sphere that already touches gives distance 0.
    fn sweep(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        radius: f64,
        reach: f64,
    ) -> Result<Option<Contact>> {
        advance(&Cast::new(origin, direction, radius, reach)?, |point, reach| {
            self.nearest(point.into(), reach)
        })
    }
}

macro_rules! collide_through {
    ($($pointer:ty),*) => {$(
        impl<T: Collider + ?Sized> Collider for $pointer {
            fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
                T::nearest(self, point, reach)
            }

            fn ray(&self, from: [f64; 3], way: [f64; 3], reach: f64) -> Result<Option<Contact>> {
                T::ray(self, from, way, reach)
            }

            fn sweep(
                &self,
                from: [f64; 3],
                way: [f64; 3],
                radius: f64,
                reach: f64,
            ) -> Result<Option<Contact>> {
                T::sweep(self, from, way, radius, reach)
            }
        }
    )*};
}
collide_through!(Box<T>, std::sync::Arc<T>);

/// Checks the arguments of a nearest-point query.
#[inline]
pub(crate) fn check_nearest(point: [f64; 3], reach: f64) -> Result<DVec3> {
    check_range("reach", reach, 0.0..=MAX_REACH)?;
    Ok(check_point("point", point)?.into())
}

/// A checked ray or sweep.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cast {
    pub origin: DVec3,
    /// Of unit length.
    pub direction: DVec3,
    /// 0 for a ray.
    pub radius: f64,
    pub reach: f64,
}

impl Cast {
    #[inline]
    pub fn new(origin: [f64; 3], direction: [f64; 3], radius: f64, reach: f64) -> Result<Self> {
        let given = DVec3::from(direction);
        // Scaling first keeps the squares of tiny and huge directions in range.
        let unit =
            given.try_normalize().or_else(|| (given / given.abs().max_element()).try_normalize());
        Ok(Self {
            origin: check_point("origin", origin)?.into(),
            direction: unit.ok_or_else(|| {
                Error::invalid(
                    "direction",
                    format_args!("is {direction:?}; it must be finite and not zero"),
                )
            })?,
            radius: check_range("radius", radius, 0.0..=MAX_RADIUS)?,
            reach: check_range("reach", reach, 0.0..=MAX_REACH)?,
        })
    }

    #[inline]
    pub fn at(&self, distance: f64) -> DVec3 {
        self.origin + self.direction * distance
    }

    /// The part of the map that it passes over, from `start` metres along.
    #[inline]
    pub fn area(&self, start: f64) -> Rect {
        Rect::new(self.at(start).xz(), self.at(self.reach).xz()).grown(self.radius)
    }

    /// Whether it may pass over `area`, whatever its reach.
    #[inline]
    pub fn passes(&self, area: &Rect) -> bool {
        let (way, half) = (self.direction.xz().perp(), DVec2::from(area.size()) / 2.0);
        way.dot(DVec2::from(area.center()) - self.origin.xz()).abs()
            <= way.abs().dot(half + self.radius)
    }

    /// The distances over which a coordinate that has this `start` and `rate` is within `limits`.
    #[inline]
    pub fn passage(start: f64, rate: f64, limits: Interval) -> Interval {
        if rate != 0.0 {
            Interval::between((limits.low - start) / rate, (limits.high - start) / rate)
        } else if limits.nearest(start) == start {
            Interval::within(f64::INFINITY)
        } else {
            Interval::EMPTY
        }
    }
}
