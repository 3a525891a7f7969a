//! Colliders whose distances have closed forms.

use glam::DVec3;
use yonder::{Collider, Contact, Part, Result};

#[derive(Clone, Copy)]
pub enum Shape {
    /// Solid behind the plane through a point with a normal.
    HalfSpace(DVec3, DVec3),
    /// The same plane with no thickness, and air on both sides.
    Sheet(DVec3, DVec3),
    Ball(DVec3, f64),
    /// Solid outside the sphere.
    Bowl(DVec3, f64),
}

pub const FLOOR: Shape = Shape::HalfSpace(DVec3::ZERO, DVec3::Y);

impl Shape {
    /// A plane through the origin that falls toward +X.
    pub fn incline(degrees: f64) -> Self {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        Self::HalfSpace(DVec3::ZERO, DVec3::new(sin, cos, 0.0))
    }

    fn measure(self, point: DVec3) -> (f64, DVec3) {
        match self {
            Self::HalfSpace(on, normal) => ((point - on).dot(normal), normal),
            Self::Sheet(on, normal) => {
                let distance = (point - on).dot(normal);
                (distance.abs(), normal * distance.signum())
            }
            Self::Ball(center, radius) => {
                (point.distance(center) - radius, (point - center).normalize())
            }
            Self::Bowl(center, radius) => {
                (radius - point.distance(center), (center - point).normalize_or(DVec3::Y))
            }
        }
    }
}

pub struct Shapes(pub Vec<Shape>);

impl Shapes {
    pub fn distance(&self, point: impl Into<DVec3>) -> f64 {
        self.measure(point.into()).0
    }

    fn measure(&self, point: DVec3) -> (f64, DVec3) {
        let all = self.0.iter().map(|shape| shape.measure(point));
        all.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    }
}

impl Collider for Shapes {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        let (distance, normal) = self.measure(point.into());
        let on = DVec3::from(point) - normal * distance;
        Ok((distance.abs() <= reach).then(|| Contact::new(on, normal, distance, Part::Other)))
    }
}
