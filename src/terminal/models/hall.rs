//! The built-in hall: glass walls under a timber vault with skylights, on white ribs.

use glam::{DVec2, DVec3};

use super::paint::Paint::{self, Glass, Indoor, Lamp, Outdoor, Terrazzo};
use super::sketch::around;
use super::{Sketch, Template};
use crate::terminal::TerminalSettings;
use crate::terminal::shape::Axis;

/// Metres between ribs, about; each bay has three panes.
pub const BAY: f64 = 8.0;
/// Metres by which the roof reaches past the walls.
const OVERHANG: f64 = 4.0;
/// Roof panels from the ridge to a wall, and which of them are glass.
const PANELS: u32 = 9;
const SKYLIGHTS: [u32; 3] = [0, 4, 5];
const ROOF_THICKNESS: f64 = 0.3;
const RIB_THICKNESS: f64 = 0.5;
const STEEL: Paint = Indoor(0xeee);
const FRAME: Paint = Indoor(0x566);

const BANNERS: [u16; 4] = [0xe54, 0x2ab, 0xfb3, 0x46b];

/// How much of the hall is drawn.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    Full,
    Ribs,
    Shell,
}

struct Section {
    half_width: f64,
    eaves: f64,
    ridge: f64,
    span: [f64; 2],
    detail: Detail,
}

pub fn bays(length: f64) -> f64 {
    (length / BAY).round().max(1.0)
}

pub fn hall(settings: &TerminalSettings, length: f64, detail: Detail) -> Template {
    let (half_width, ridge) = (settings.hall_width / 2.0, settings.hall_height);
    let eaves = (ridge - 0.21 * half_width).max(settings.upper_height + 5.5);
    let section = Section { half_width, eaves, ridge, span: [0.0, length], detail };
    let bay = length / bays(length);
    let mut sketch = match detail {
        Detail::Full => Sketch::new(bay / 3.0),
        Detail::Ribs => Sketch::picture(bay),
        Detail::Shell => Sketch::picture(2.0 * bay),
    };
    section.ground(&mut sketch);
    for side in [1.0, -1.0] {
        section.wall(&mut sketch, side);
        section.roof(&mut sketch, side);
        if detail < Detail::Shell {
            for rib in 0..bays(length) as u32 {
                let z = (f64::from(rib) + 0.5) * bay;
                section.rib(&mut sketch, side, z);
                if rib % 2 == u32::from(side > 0.0) {
                    section.banner(
                        &mut sketch,
                        side,
                        z,
                        BANNERS[(rib + rib / 2) as usize % BANNERS.len()],
                    );
                }
            }
        }
    }
    // Daylight falls off from the walls to the middle of the ground.
    let reach = half_width as f32;
    sketch.bake(|at, _| if at.y < 0.01 { 0.72 + 0.28 * at.x.abs() / reach } else { 1.0 });
    sketch.finish()
}

impl Section {
    /// A sheet that faces the left of its line, mirrored for the right side of the hall.
    fn sheet(&self, sketch: &mut Sketch, paint: Paint, side: f64, line: [DVec2; 2]) {
        let [from, to] = line.map(|at| at.with_x(at.x * side));
        sketch.sheet(paint, if side > 0.0 { [from, to] } else { [to, from] }, self.span);
    }

    fn roof_point(&self, panel: u32) -> DVec2 {
        let share = f64::from(panel) / f64::from(PANELS);
        DVec2::new(share * self.half_width, self.ridge - (self.ridge - self.eaves) * share * share)
    }

    fn ground(&self, sketch: &mut Sketch) {
        let half = self.half_width;
        sketch.unseen(|sketch| sketch.block(Terrazzo, [-half, half], [-1.0, 0.0], self.span));
        let carpet = (half - 6.5).max(2.0);
        let bands = [
            (Terrazzo, 0.0, carpet - 0.4),
            (Indoor(0x445), carpet - 0.4, carpet),
            (Indoor(0x889), carpet, half),
        ];
        for side in [1.0, -1.0] {
            for (paint, from, to) in bands {
                self.sheet(sketch, paint, side, [from, to].map(|x| DVec2::new(x, 0.0)));
            }
        }
    }

    fn wall(&self, sketch: &mut Sketch, side: f64) {
        let (x, top) = (self.half_width * side, self.eaves);
        let line = [top, -0.1].map(|y| DVec2::new(self.half_width, y));
        if self.detail == Detail::Shell {
            return self.sheet(sketch, Outdoor(0x678), side, line);
        }
        self.sheet(sketch, Glass, side, line);
        sketch.unseen(|sketch| sketch.block(Glass, around(x, 0.02), [0.0, top], self.span));
        sketch.block(FRAME, around(x, 0.4), [-0.2, 0.35], self.span);
        if self.detail == Detail::Full {
            for share in [0.22, 0.5, 0.78] {
                sketch.block(FRAME, around(x, 0.12), around(top * share, 0.08), self.span);
            }
            let pane = sketch.step;
            for z in sketch.sections(self.span).skip(1) {
                sketch.stand(FRAME, [x, 0.35, z - pane / 2.0], [0.16, top - 0.35, 0.07]);
            }
        }
    }

    fn roof(&self, sketch: &mut Sketch, side: f64) {
        let up = DVec2::Y * ROOF_THICKNESS;
        let tip = DVec2::new(self.half_width + OVERHANG, self.eaves + 0.2);
        let mirrored = |at: DVec2| at.with_x(at.x * side);
        for panel in 0..=PANELS {
            let inner = self.roof_point(panel);
            let outer = if panel == PANELS { tip } else { self.roof_point(panel + 1) };
            let is_glass = SKYLIGHTS.contains(&panel);
            let top = [inner + up, outer + up];
            let bottom = if is_glass { top.map(|at| at - DVec2::Y * 0.02) } else { [inner, outer] };
            let outline = [bottom[0], bottom[1], top[1], top[0]].map(mirrored);
            sketch.unseen(|sketch| sketch.prism(Glass, Axis::Z, &outline, self.span));
            let paint = match (is_glass, self.detail) {
                (true, Detail::Shell) => Outdoor(0x789),
                (true, _) => Glass,
                (false, _) => Outdoor([0xabb, 0x9aa][panel as usize % 2]),
            };
            self.sheet(sketch, paint, side, top);
            if !is_glass {
                let boards = if self.detail == Detail::Full { 3 } else { 1 };
                for board in 0..boards {
                    let line = [board + 1, board]
                        .map(|at| inner.lerp(outer, f64::from(at) / f64::from(boards)));
                    let timber = [0xeb7, 0xda6][(panel * 3 + board) as usize % 2];
                    self.sheet(sketch, Indoor(timber), side, line);
                }
            }
            let is_border = panel > 0 && is_glass != SKYLIGHTS.contains(&(panel - 1));
            if is_border && self.detail < Detail::Shell {
                let y = [inner.y - 0.25, inner.y + ROOF_THICKNESS + 0.1];
                sketch.block(STEEL, around(inner.x * side, 0.25), y, self.span);
            }
        }
        self.sheet(sketch, Outdoor(0xeee), side, [tip + up, tip]);
    }

    /// A pennant under a rib. It ends near the eaves, well over anything on the floors.
    fn banner(&self, sketch: &mut Sketch, side: f64, z: f64, color: u16) {
        let hook = self.roof_point(3) - DVec2::Y * 0.8;
        let tip = (self.eaves - 0.8).max(hook.y - 5.0).min(hook.y - 0.8);
        let corners =
            [[-0.7, hook.y], [0.7, hook.y], [0.7, tip + 0.6], [0.0, tip], [-0.7, tip + 0.6]];
        sketch.prism(
            Indoor(color),
            Axis::Z,
            &corners.map(|[x, y]| [side * hook.x + x, y]),
            around(z, 0.03),
        );
    }

    /// Half an arch: from its foot at the wall, around the haunch, to the ridge.
    fn rib(&self, sketch: &mut Sketch, side: f64, z: f64) {
        let (half, eaves) = (self.half_width, self.eaves);
        let haunch = (half / f64::from(PANELS)).min(2.2);
        let mut rungs = vec![
            [DVec2::new(half, 0.0), DVec2::new(half - 0.5, 0.0)],
            [DVec2::new(half, eaves - 3.0), DVec2::new(half - 0.5 * haunch, eaves - 3.0)],
            [DVec2::new(half, eaves), DVec2::new(half - 0.8 * haunch, eaves - 1.3)],
        ];
        rungs.extend((0..PANELS).rev().map(|panel| {
            let (top, depth) = (self.roof_point(panel), 0.7 + 0.08 * f64::from(panel));
            [top + DVec2::Y * ROOF_THICKNESS * 0.9, top - DVec2::new(0.02 * top.x, depth)]
        }));
        rungs.iter_mut().flatten().for_each(|at| at.x *= side);
        let [near, far] = around(z, RIB_THICKNESS);
        let mut band = |paint, rung: &dyn Fn([DVec2; 2]) -> [DVec3; 2], first: usize| {
            let rungs = rungs[first..].iter().map(|&at| rung(at));
            sketch.strip(paint, rungs.map(|[a, b]| if side > 0.0 { [a, b] } else { [b, a] }));
        };
        band(STEEL, &|[outer, inner]| [inner.extend(near), outer.extend(near)], 0);
        band(STEEL, &|[outer, inner]| [outer.extend(far), inner.extend(far)], 0);
        band(STEEL, &|[_, inner]| [inner.extend(far), inner.extend(near)], 0);
        band(STEEL, &|[outer, _]| [outer.extend(near), outer.extend(far)], 0);
        if self.detail == Detail::Full {
            let proud = |[outer, inner]: [DVec2; 2]| inner + (inner - outer).normalize() * 0.02;
            band(Lamp(0xfec), &|rung| [0.07, -0.07].map(|off| proud(rung).extend(z + off)), 1);
        }
        for pair in rungs.windows(2) {
            let outline = [pair[0][0], pair[1][0], pair[1][1], pair[0][1]];
            sketch.unseen(|sketch| sketch.prism(STEEL, Axis::Z, &outline, [near, far]));
        }
    }
}
