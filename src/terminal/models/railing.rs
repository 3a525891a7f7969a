//! Glass railings along floors and stairs, with an opening wherever a stair lands.

use glam::DVec3;

use super::Sketch;
use super::deck::Outline;
use super::paint::Paint::{Glass, Indoor};
use super::sketch::around;
use crate::terminal::shape::Axis;

/// Metres from the floor to the top of the handrail.
pub const HEIGHT: f64 = 1.15;
/// Metres from the edge to the middle of a railing, and across its handrail.
pub const INSET: f64 = 0.06;
const WIDTH: f64 = 0.07;

/// An opening in one railing of a floor piece.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Opening {
    /// 1 on the left, −1 on the right.
    pub side: f64,
    /// The range of Z.
    pub span: [f64; 2],
}

/// Both railings of a floor piece on floor `level`.
pub fn fence(sketch: &mut Sketch, outline: &Outline, opening: Option<Opening>, level: usize) {
    for side in [1.0, -1.0] {
        let gap = opening.filter(|opening| opening.side == side).map(|opening| opening.span);
        let spans = match gap {
            Some([near, far]) => [Some([0.0, near]), Some([far, outline.length])],
            None => [Some([0.0, outline.length]), None],
        };
        for [near, far] in spans.into_iter().flatten() {
            let between =
                outline.corners.iter().map(|corner| corner[0]).filter(|&z| near < z && z < far);
            let foot = |z: f64| DVec3::new(side * (outline.half_width_at(z) - INSET), 0.0, z);
            let line: Vec<DVec3> =
                [near].into_iter().chain(between).chain([far]).map(foot).collect();
            railing(sketch, &line, [0x853, 0xdee][level]);
        }
    }
}

/// A railing on a line that runs along +Z, each part of which is level or keeps its X.
pub fn railing(sketch: &mut Sketch, line: &[DVec3], handrail: u16) {
    let mut feet = vec![line[0]];
    for pair in line.windows(2) {
        let [from, to] = [pair[0], pair[1]];
        let along = |z: f64| from.lerp(to, (z - from.z) / (to.z - from.z));
        feet.extend(sketch.sections([from.z, to.z]).skip(1).map(along));
        sketch.unseen(|sketch| {
            if from.y == to.y {
                let [near, far] = [from, to].map(|end| around(end.x, WIDTH).map(|x| [end.z, x]));
                sketch.prism(
                    Glass,
                    Axis::Y,
                    &[near[0], near[1], far[1], far[0]],
                    [from.y, from.y + HEIGHT],
                );
            } else {
                let [near, far] =
                    [from, to].map(|end| [-0.2, HEIGHT].map(|up| [end.y + up, end.z]));
                sketch.prism(
                    Glass,
                    Axis::X,
                    &[near[0], near[1], far[1], far[0]],
                    around(from.x, WIDTH),
                );
            }
        });
    }
    if !sketch.draws {
        return;
    }
    let (half, under) = (WIDTH / 2.0, HEIGHT - 0.06);
    let mut band = |paint, ends: [[f64; 2]; 2]| {
        sketch
            .strip(paint, feet.iter().map(|foot| ends.map(|[x, y]| foot + DVec3::new(x, y, 0.0))));
    };
    band(Glass, [[0.0, 0.0], [0.0, under]]);
    let rail = [[-half, under], [-half, HEIGHT], [half, HEIGHT], [half, under], [-half, under]];
    rail.windows(2).for_each(|ends| band(Indoor(handrail), [ends[0], ends[1]]));

    // Posts stand just inside the ends, so that two railings in a row share none.
    let last = feet.len() - 1;
    for (index, foot) in
        feet.iter().enumerate().filter(|(index, _)| index % 2 == 0 || *index == last)
    {
        let inward = if index == 0 {
            0.025
        } else if index == last {
            -0.025
        } else {
            0.0
        };
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]];
        let corner = |[x, z]: [f64; 2]| foot + DVec3::new(0.025 * x, 0.0, 0.025 * z + inward);
        sketch.strip(Indoor(0x778), corners.map(corner).map(|at| [at + DVec3::Y * under, at]));
    }
}
