//! Bends a straight piece around a vertical axis: its middle line becomes an arc of radius `d`,
//! and at `θ = α·z/L` a point goes to `x′ = d − (d − x)·cos θ`, `z′ = (d − x)·sin θ`.
//! The code writes that in terms of `sin θ / θ`, which stays exact as the angle passes through 0.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::{even_planes, slice};
use crate::error::{Result, check_range};
use crate::mesh::{Mesh, Model};

/// Radians between the cuts of a bent model: its outline then strays 0.2 mm per metre of radius.
const CUT_ANGLE: f64 = PI / 80.0;
/// Radians below which seven terms of the sine's series are exact to the last bit.
const SERIES_LIMIT: f64 = 0.5;

/// What a [`Bend`] leaves equal to the straight piece's length.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Keep {
    /// The straight line between the middles of its ends.
    #[default]
    Chord,
    /// The way along its middle.
    Arc,
}

/// A bend of a piece that runs along +Z from the origin.
///
/// ```
/// use yonder::piece::{Bend, Keep};
///
/// let bend = Bend::new(10.0, 90_f64.to_radians(), Keep::Chord)?;
/// let [x, _, z] = bend.end();
/// assert!((x - 7.071068).abs() < 1e-6 && (z - 7.071068).abs() < 1e-6);
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bend {
    length: f64,
    angle: f64,
    /// Metres along the bent middle line per metre of the straight one.
    stretch: f64,
}

impl Bend {
    /// Bends a piece `length` metres long (10⁻⁶ to 10⁶) by `angle` radians (−π to π).
    /// A positive angle turns it toward +X, its left.
    pub fn new(length: f64, angle: f64, keep: Keep) -> Result<Self> {
        check_range("length", length, 1e-6..=1e6)?;
        check_range("angle", angle, -PI..=PI)?;
        let stretch = match keep {
            Keep::Chord => 1.0 / sinc(angle / 2.0),
            Keep::Arc => 1.0,
        };
        Ok(Self { length, angle, stretch })
    }

    /// A bend that also draws the middle line out to `arc_length`.
    pub(crate) fn stretched(length: f64, angle: f64, arc_length: f64) -> Self {
        Self { length, angle, stretch: arc_length / length }
    }

    /// The length of the straight piece.
    pub(crate) fn length(&self) -> f64 {
        self.length
    }

    /// Metres of the bent piece per metre of the straight one, `x` to the left of its middle.
    #[inline]
    pub(crate) fn scale(&self, x: f64) -> f64 {
        self.stretch - x * self.angle / self.length
    }

    /// The yaw of the next piece: radians from +Z toward +X.
    pub fn angle(&self) -> f64 {
        self.angle
    }

    /// Where the next piece starts.
    pub fn end(&self) -> [f64; 3] {
        self.point([0.0, 0.0, self.length])
    }

    /// The X of the axis that it bends around; infinite if it is straight.
    /// Whatever lies beyond that folds over.
    pub fn radius(&self) -> f64 {
        self.length * self.stretch / self.angle
    }

    /// Where a point of the straight piece goes.
    pub fn point(&self, point: impl Into<[f64; 3]>) -> [f64; 3] {
        let [x, y, z] = point.into();
        let (middle, forward) = self.middle(z);
        [middle.x + x * forward.y, y, middle.y - x * forward.x]
    }

    /// A bent copy of `model`, cut across wherever it is too coarse to follow the curve.
    /// Normals and tangents follow; texture coordinates, colours and materials stay.
    pub fn model(&self, model: &Model) -> Result<Model> {
        model.validate()?;
        let axis = self.radius();
        if let Some([low, high]) = model.bounds()
            && (f64::from(low[0])..f64::from(high[0])).contains(&axis)
        {
            log::warn!(
                "the model reaches past the bend's radius of {:.3} m, so its inner side folds \
                 over; use a smaller angle",
                axis.abs()
            );
        }
        let spans = (self.angle.abs() / CUT_ANGLE).ceil() as usize;
        let cuts = even_planes(0.0, self.length as f32, spans);
        let bend = |mesh| {
            let mut mesh = slice(mesh, &cuts);
            self.move_vertices(&mut mesh, 0, DVec3::ZERO, DVec2::Y);
            mesh
        };
        Ok(model.meshes.iter().map(bend).collect())
    }

    /// The `[x, z]` of the bent middle line at `z`, and its unit direction there.
    #[inline]
    pub(crate) fn middle(&self, z: f64) -> (DVec2, DVec2) {
        arc(z * self.stretch, self.angle * z / self.length)
    }

    /// Bends the vertices from number `first` on, for a piece that leaves `start` along `heading`,
    /// a unit `[x, z]`.
    pub(crate) fn move_vertices(
        &self,
        mesh: &mut Mesh,
        first: usize,
        start: DVec3,
        heading: DVec2,
    ) {
        let turned = |v: DVec2| heading * v.y - heading.perp() * v.x;
        let (mut last_z, mut middle, mut forward) = (f64::NAN, DVec2::ZERO, DVec2::Y);
        for (index, position) in mesh.positions.iter_mut().enumerate().skip(first) {
            let [x, y, z] = position.map(f64::from);
            if z != last_z {
                let section = self.middle(z);
                (last_z, middle, forward) = (z, turned(section.0), turned(section.1));
            }
            let bent = DVec3::new(middle.x + x * forward.y, y, middle.y - x * forward.x);
            *position = (start + bent).as_vec3().into();
            // The outer side is drawn out along Z and the inner side squeezed: tangents scale
            // with that, normals against it. On the axis itself they only turn.
            let scale = self.scale(x);
            let follow = |vector: [f32; 3], scales: [f64; 3]| {
                let vector = DVec3::from(vector.map(f64::from));
                let v = (vector * DVec3::from(scales)).normalize_or(vector);
                [v.x * forward.y + v.z * forward.x, v.y, v.z * forward.y - v.x * forward.x]
                    .map(|value| value as f32)
            };
            mesh.normals[index] = follow(mesh.normals[index], [scale, scale, 1.0]);
            if let Some([x, y, z, _]) = mesh.tangents.get_mut(index) {
                [*x, *y, *z] = follow([*x, *y, *z], [1.0, 1.0, scale]);
            }
        }
    }
}

/// The `[x, z]` and unit direction after `distance` metres of an arc that leaves the origin along
/// +Z and turns by `angle` on the way.
#[inline]
pub(super) fn arc(distance: f64, angle: f64) -> (DVec2, DVec2) {
    let half = angle / 2.0;
    let sinc = sinc(half);
    let sin = half * sinc;
    let cos = if half.abs() < SERIES_LIMIT { (1.0 - sin * sin).sqrt() } else { libm::cos(half) };
    (DVec2::new(sin, cos) * (distance * sinc), DVec2::new(2.0 * sin * cos, 1.0 - 2.0 * sin * sin))
}

/// `sin x / x`, which is 1 at 0.
#[inline]
pub(crate) fn sinc(x: f64) -> f64 {
    if x.abs() >= SERIES_LIMIT {
        return libm::sin(x) / x;
    }
    let terms = [156.0, 110.0, 72.0, 42.0, 20.0, 6.0].map(|divisor| x * x * (1.0 / divisor));
    terms.iter().fold(1.0, |rest, term| 1.0 - term * rest)
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    fn assert_near(found: [f64; 3], wanted: [f64; 3], tolerance: f64) {
        let error = DVec3::from(found).distance(wanted.into());
        assert!(error < tolerance, "{found:?} is not {wanted:?}");
    }

    #[test]
    fn a_right_angle_gives_the_worked_values() {
        let bend = Bend::new(10.0, PI / 2.0, Keep::Chord).unwrap();
        let side = 50_f64.sqrt();
        assert_near(bend.end(), [side, 0.0, side], 1e-12);
        assert_near(bend.point([2.0, 1.0, 5.0]), [3.485281, 1.0, 3.585786], 1e-6);
        assert_near(bend.point([-2.0, 0.0, 10.0]), [side, 0.0, 9.071068], 1e-6);
    }

    #[test]
    fn every_angle_follows_the_textbook_formula() {
        for degrees in (-180..=180).filter(|&degrees| degrees != 0) {
            let angle = f64::from(degrees).to_radians();
            let chord = 10.0 / (2.0 * libm::sin(angle / 2.0));
            for (keep, d) in [(Keep::Chord, chord), (Keep::Arc, 10.0 / angle)] {
                let bend = Bend::new(10.0, angle, keep).unwrap();
                let (sin, cos) = libm::sincos(angle * 0.7);
                let wanted = [d - (d - 1.5) * cos, 3.0, (d - 1.5) * sin];
                assert_near(bend.point([1.5, 3.0, 7.0]), wanted, 1e-11);
                assert!((bend.radius() - d).abs() < 1e-11);
            }
        }
    }

    #[test]
    fn the_bend_is_continuous_through_zero() {
        for angle in [-1e-12, -1e-300, 0.0, 1e-300, 1e-12] {
            let bend = Bend::new(10.0, angle, Keep::Chord).unwrap();
            assert_near(bend.point([2.0, 1.0, 7.0]), [2.0, 1.0, 7.0], 1e-10);
        }
    }

    #[test]
    fn normals_and_tangents_follow_the_bent_triangles() {
        // A ramp far off the middle, where ignoring the stretch would tilt them by 10°.
        let corners = [[-4.0, 0.0], [-4.0, 10.0], [-3.9, 10.0], [-3.9, 0.0]];
        let lean = 0.5_f32.sqrt();
        let ramp = Mesh {
            positions: corners.map(|[x, z]| [x, z, z]).into(),
            normals: vec![[0.0, lean, -lean]; 4],
            tangents: vec![[0.0, lean, lean, 1.0]; 4],
            indices: [[0, 1, 2], [0, 2, 3]].into_iter().collect(),
            ..Mesh::default()
        };
        let bend = Bend::new(10.0, PI / 2.0, Keep::Arc).unwrap();
        let bent = &bend.model(&ramp.into()).unwrap().meshes[0];
        assert!(bent.triangle_count() > 40);
        for (index, &[x, y, z]) in bent.positions.iter().enumerate() {
            let radius = Vec3::new(x - bend.radius() as f32, 0.0, z).length();
            let side = bend.radius() - f64::from(radius);
            let on_ramp = |z: f32| DVec3::from(bend.point([side, z.into(), z.into()])).as_vec3();
            let uphill = (on_ramp(y + 0.01) - on_ramp(y - 0.01)).normalize();
            assert!(uphill.dot(bent.normals[index].into()).abs() < 1e-3);
            assert!(uphill.distance(Vec3::from_slice(&bent.tangents[index])) < 1e-3);
        }
    }

    #[test]
    fn bad_arguments_are_named() {
        let blamed = |length, angle| Bend::new(length, angle, Keep::Arc).unwrap_err();
        assert_eq!(blamed(0.0, 1.0).setting(), Some("length"));
        assert_eq!(blamed(1.0, 3.2).setting(), Some("angle"));
        assert_eq!(blamed(1.0, f64::NAN).setting(), Some("angle"));
    }
}
