//! Projections of eye-relative space, and what falls inside them.

use glam::{DVec3, Mat3, Mat4, Vec3, Vec4};

use super::Frame;

/// Metres to the nearest thing that is drawn.
const NEAR: f32 = 0.05;
/// The picture is drawn in two slices that meet here, each with half of the depth buffer. That
/// resolves 2 mm at this distance, 4 mm at 1 km and 1 m at 16 km, with nothing newer than GL 3.3.
const SPLIT: f32 = 30.0;

/// A volume to draw.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub view_projection: Mat4,
    planes: [Vec4; 6],
    /// A prop is left out if its radius is under `.0` metres plus `.1` for each metre from the eye.
    smallest: (f32, f32),
}

impl Lens {
    pub fn new(view_projection: Mat4, smallest: (f32, f32)) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| view_projection.row(row));
        // A far plane this far out can round to no plane at all, which then culls nothing.
        let planes = [w + x, w - x, w + y, w - y, w - z, w + z]
            .map(|plane| plane / plane.truncate().length().max(f32::MIN_POSITIVE.sqrt()));
        Self { view_projection, planes, smallest }
    }

    /// The same, but also taking in what lies before its near plane, as shadow casters may.
    pub fn open_ended(mut self) -> Self {
        self.planes[5] = Vec4::W;
        self
    }

    pub fn holds_box(&self, center: Vec3, half_size: Vec3) -> bool {
        self.holds_swept_box(center, half_size, Vec3::ZERO)
    }

    /// Whether a box falls inside anywhere on its way along `sweep`.
    pub fn holds_swept_box(&self, center: Vec3, half_size: Vec3, sweep: Vec3) -> bool {
        self.planes.iter().all(|plane| {
            let normal = plane.truncate();
            plane.dot(center.extend(1.0)) + normal.abs().dot(half_size) + normal.dot(sweep).max(0.0)
                >= 0.0
        })
    }

    pub fn holds_sphere(&self, center: Vec3, radius: f32) -> bool {
        let center = center.extend(1.0);
        self.planes.iter().all(|plane| plane.dot(center) >= -radius)
    }

    pub fn resolves(&self, radius: f32, distance: f32) -> bool {
        radius > self.smallest.0 + self.smallest.1 * distance
    }
}

/// A frame's camera.
#[derive(Clone, Copy)]
pub(super) struct Camera {
    pub forward: DVec3,
    /// From eye-relative space to right, up and back.
    view: Mat4,
    /// Half the picture's width and height, a metre ahead.
    spread: [f32; 2],
    /// The near plane, the split and the far plane, in metres.
    pub planes: [f32; 3],
    /// Radians across one pixel.
    pub pixel_angle: f32,
}

impl Camera {
    pub fn new(frame: &Frame, rows: u32) -> Self {
        let forward = DVec3::from(frame.forward).normalize();
        let spread = libm::tan(frame.field_of_view / 2.0) as f32;
        let apart = DVec3::from(frame.eye).distance(frame.viewer.into());
        // Room for the corners of the coarsest chunks, and for the ground under a high eye.
        let far = 4.0 * frame.view_distance + apart + frame.eye[1].abs() + 1e4;
        Self {
            forward,
            view: Mat4::from_mat3(basis(-forward).as_mat3()),
            spread: [spread * frame.size[0] as f32 / frame.size[1] as f32, spread],
            planes: [NEAR, SPLIT, far as f32],
            pixel_angle: 2.0 * spread / rows as f32,
        }
    }

    /// The camera that sees the world mirrored in the level `height` metres above the eye.
    pub fn mirrored(mut self, height: f32) -> Self {
        self.view *= Mat4::from_translation(Vec3::Y * 2.0 * height)
            * Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
        self.pixel_angle *= 4.0;
        self
    }

    /// What lies between `near` and `far` metres ahead.
    pub fn slice(&self, near: f32, far: f32) -> Lens {
        let (near, far) = (f64::from(near), f64::from(far));
        let projection = Mat4::from_cols(
            Vec4::X / self.spread[0],
            Vec4::Y / self.spread[1],
            Vec4::new(0.0, 0.0, ((far + near) / (near - far)) as f32, -1.0),
            Vec4::Z * (2.0 * far * near / (near - far)) as f32,
        );
        Lens::new(projection * self.view, (0.0, 0.4 * self.pixel_angle))
    }

    /// From a point of the picture, -1 to 1, to the direction that it shows.
    pub fn inverse(&self) -> Mat4 {
        let scale = Mat3::from_diagonal(Vec3::new(self.spread[0], self.spread[1], -1.0));
        Mat4::from_mat3(Mat3::from_mat4(self.view).transpose() * scale)
    }
}

/// The rotation into an upright frame whose Z is the unit vector `back`.
pub(super) fn basis(back: DVec3) -> glam::DMat3 {
    let right = DVec3::Y.cross(back).normalize_or(DVec3::X);
    glam::DMat3::from_cols(right, back.cross(right), back).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looking_down_puts_north_at_the_top_and_culls_what_is_outside() {
        let frame = Frame::new([0.0; 3], [0.0, -1.0, 0.0], [200, 100]);
        let lens = Camera::new(&frame, 100).slice(1.0, 100.0);
        let north_east = lens.view_projection.project_point3(Vec3::new(1.0, -10.0, -1.0));
        let expected = 0.1 * 3_f32.sqrt();
        assert!((north_east.x - expected / 2.0).abs() + (north_east.y - expected).abs() < 1e-6);
        let holds = |x, y, z| lens.holds_box(Vec3::new(x, y, z), Vec3::ONE);
        assert!(holds(11.0, -10.0, 0.0) && holds(0.0, -100.5, 0.0));
        assert!(!holds(0.0, -10.0, 11.0) && !holds(0.0, 5.0, 0.0) && !holds(0.0, -102.0, 0.0));
    }
}
