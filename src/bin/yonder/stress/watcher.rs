//! A viewer, in a form that the audit can read.

use glam::{DVec2, DVec3};
use yonder::stream::LodScale;
use yonder::{Rect, Viewer};

use crate::stage::cone_of;

/// A picture's vertical field of view in radians, and its width over its height.
pub const FIELD_OF_VIEW: f64 = std::f64::consts::FRAC_PI_3;
const ASPECT: f64 = 16.0 / 9.0;

#[derive(Debug, Clone, Copy)]
pub struct Watcher {
    pub at: DVec2,
    /// The Y of its eye.
    pub height: f64,
    pub velocity: DVec2,
    /// The way that it looks, level and of unit length.
    pub heading: DVec2,
    pub range: f64,
    /// What the streamer says that it must be drawn with.
    pub lod: LodScale,
}

impl Watcher {
    pub fn at_rest(at: DVec2, range: f64) -> Self {
        let lod = LodScale::uniform(1.0);
        Self { at, height: 0.0, velocity: DVec2::ZERO, heading: DVec2::X, range, lod }
    }

    pub fn eye(&self) -> DVec3 {
        DVec3::new(self.at.x, self.height, self.at.y)
    }

    pub fn viewer(&self, has_opt_ins: bool) -> Viewer {
        let level = |on_map: DVec2| DVec3::new(on_map.x, 0.0, on_map.y);
        let plain = Viewer::at(self.eye()).moving(level(self.velocity)).range(self.range);
        if !has_opt_ins {
            return plain;
        }
        plain.true_height().facing(level(self.heading), cone_of(FIELD_OF_VIEW, ASPECT))
    }

    /// Whether it calls for the children of a chunk.
    pub fn splits(&self, footprint: &Rect, heights: [f64; 2], split_distance: f32) -> bool {
        let distance = footprint.distance(self.at);
        // Its range shrinks with its height over the chunk, if that counts, as any distance does.
        let gap = f64::from(self.lod.map_distance(0.0, heights));
        distance < self.lod.map_distance(split_distance, heights).into()
            && DVec2::new(distance, gap).length() < self.range
    }

    /// Whether `area` reaches between the left and the right edge of its picture.
    pub fn faces(&self, area: &Rect) -> bool {
        let aside = self.heading.perp() * ASPECT * libm::tan(FIELD_OF_VIEW / 2.0);
        let edges = [self.heading + aside, self.heading - aside];
        let [low, high] = [area.min, area.max].map(|corner| DVec2::from(corner) - self.at);
        // Two convex shapes are apart only if a side of one has the other wholly beyond it.
        let reaches = |way: DVec2| (low * way).max(high * way).element_sum() >= 0.0;
        let axes = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].into_iter();
        let held = axes.filter(|axis| edges.iter().all(|edge| edge.dot(*axis) >= 0.0));
        held.chain([-edges[0].perp(), edges[1].perp()]).all(reaches)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_faces_what_reaches_within_46_degrees_of_its_heading() {
        let watcher =
            Watcher { heading: DVec2::NEG_Y, ..Watcher::at_rest(DVec2::splat(10.0), 1e3) };
        let faces = |center: [f64; 2], half| watcher.faces(&Rect::around(center, half));
        assert!(
            faces([10.0, 10.0], 1.0) && faces([110.0, -90.0], 0.0) && faces([-90.0, -90.0], 0.0)
        );
        assert!(
            !faces([115.0, -90.0], 0.0)
                && !faces([-95.0, -90.0], 0.0)
                && faces([115.0, -90.0], 2.0)
        );
        assert!(!faces([10.0, 111.0], 100.0));
    }
}
