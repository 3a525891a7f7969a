//! What the ground's collision should answer, from nothing but its heights.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::MILLIMETRE;
use super::draw::Drawn;

impl Drawn {
    pub fn height(&self, place: DVec2) -> f64 {
        self.world.ground(place.x, place.y).unwrap().height
    }

    /// Metres from the tangent plane under a point; negative in the ground.
    pub fn clearance(&self, point: DVec3) -> f64 {
        let ground = self.world.ground(point.x, point.z).unwrap();
        (point.y - ground.height) * ground.normal[1]
    }

    pub fn is_on_ground(&self, point: DVec3) -> bool {
        (point.y - self.height(point.xz())).abs() < MILLIMETRE
            || self.brute_distance(point, 2.0 * MILLIMETRE) < MILLIMETRE
    }

    /// The distance to some point of the ground that is about as near as any within `reach`: from
    /// a grid and the middles of the edits, refined around the best few.
    pub fn brute_distance(&self, point: DVec3, reach: f64) -> f64 {
        let rated = |at: DVec2| (DVec3::new(at.x, self.height(at), at.y).distance(point), at);
        let grid = |middle: DVec2, step: f64, half: i32| {
            let row = move |z: i32| (-half..=half).map(move |x| DVec2::new(x.into(), z.into()));
            (-half..=half).flat_map(row).map(move |offset| middle + offset * step)
        };
        let radius = rated(point.xz()).0.min(reach);
        let tips = self.edits.iter().map(|edit| DVec2::from(edit.center));
        let places = grid(point.xz(), radius / 10.0, 10).chain(tips);
        let mut starts: Vec<_> =
            places.filter(|at| at.distance(point.xz()) <= radius).map(rated).collect();
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        let refine = |start: (f64, DVec2), round: i32| {
            let around = grid(start.1, radius / 10.0 * libm::pow(0.6, round.into()), 1).map(rated);
            around.fold(start, |best, other| if other.0 < best.0 { other } else { best })
        };
        let refined =
            starts.into_iter().take(12).step_by(2).map(|start| (1..24).fold(start, refine));
        refined.fold(f64::MAX, |least, (distance, _)| least.min(distance))
    }

    /// Distances along a line at which to look for what it may pass through.
    pub fn stations(&self, origin: DVec3, direction: DVec3, length: f64, count: u32) -> Vec<f64> {
        let tips = self.edits.iter().filter_map(|edit| {
            let away = DVec2::from(edit.center) - origin.xz();
            let along = away.dot(direction.xz()) / direction.xz().length_squared();
            let is_passed = away.distance(direction.xz() * along) < edit.radius / 2.0;
            (is_passed && (0.0..length).contains(&along)).then_some(along)
        });
        let even = (0..=count).map(|step| length * f64::from(step) / f64::from(count));
        even.chain(tips.take(count as usize)).collect()
    }
}
