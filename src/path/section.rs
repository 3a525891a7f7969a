//! Paths from straights, curves and ramps.
//!
//! Curvature, grade, bank and width pass from one section to the next by a smoothstep centred on
//! the join, so each section still turns and rises by exactly what it says.

use std::f64::consts::TAU;

use glam::DVec3;

use super::Variant;
use super::knot::check_count;
use super::node::{BANKS, Control, WIDTHS};
use crate::error::{Result, check_range};

/// Metres: the shortest and longest section, and the range of radii.
const SIZES: std::ops::RangeInclusive<f64> = 1e-3..=1e6;
/// Radians that the path turns from one node to the next.
const STEP_TURN: f64 = 0.1;
/// Nodes through a join, enough to follow its smoothstep.
const JOIN_STEPS: f64 = 8.0;
/// A closed path that misses its start by under this share of its length is nudged onto it.
/// Easing alone causes such a miss. A wider gap gets a curve of its own.
const NUDGE: f64 = 0.01;

/// One straight, curve or ramp. Lengths are measured on the map.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Section {
    plan: Plan,
    rise: f64,
    bank: f64,
    width: Option<f64>,
    variant: Variant,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Plan {
    Straight { length: f64 },
    Curve { radius: f64, angle: f64 },
}

impl Section {
    /// A level straight, 0.001 to 10⁶ m long.
    pub fn straight(length: f64) -> Self {
        Self {
            plan: Plan::Straight { length },
            rise: 0.0,
            bank: 0.0,
            width: None,
            variant: Variant::Plain,
        }
    }

    /// A level arc of `radius` metres through `angle` radians; positive turns left.
    pub fn curve(radius: f64, angle: f64) -> Self {
        Self { plan: Plan::Curve { radius, angle }, ..Self::straight(0.0) }
    }

    /// A straight that climbs by `rise` metres.
    pub fn ramp(length: f64, rise: f64) -> Self {
        Self::straight(length).rise(rise)
    }

    /// Makes it climb by `rise` metres, at most five times its length.
    #[must_use]
    pub fn rise(self, rise: f64) -> Self {
        Self { rise, ..self }
    }

    /// Sets its bank in radians; positive raises the left edge.
    #[must_use]
    pub fn bank(self, bank: f64) -> Self {
        Self { bank, ..self }
    }

    /// Sets its width in metres, in place of the path's.
    #[must_use]
    pub fn width(mut self, width: f64) -> Self {
        self.width = Some(width);
        self
    }

    /// Sets which piece of a theme it is made of.
    #[must_use]
    pub fn variant(self, variant: Variant) -> Self {
        Self { variant, ..self }
    }

    /// Its length, and its curvature, grade, bank and half-width.
    pub(crate) fn measure(&self, width: f64) -> Result<(f64, [f64; 4])> {
        let (length, curvature) = match self.plan {
            Plan::Straight { length } => (length, 0.0),
            Plan::Curve { radius, angle } => {
                check_range("radius", radius, SIZES)?;
                check_range("angle", angle, -1000.0 * TAU..=1000.0 * TAU)?;
                (radius * angle.abs(), angle.signum() / radius)
            }
        };
        check_range("length", length, SIZES)?;
        let grade = check_range("rise", self.rise, -5.0 * length..=5.0 * length)? / length;
        let bank = check_range("bank", self.bank, BANKS)?;
        let width = check_range("width", self.width.unwrap_or(width), WIDTHS)?;
        Ok((length, [curvature, grade, bank, width / 2.0]))
    }
}

/// Sections, and where they start.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Course {
    pub start: [f64; 3],
    pub heading: f64,
    pub sections: Vec<Section>,
}

impl Course {
    /// Nodes with handles along the sections, blended over `ease` metres at each join.
    pub fn controls(&self, width: f64, ease: f64, closed: bool) -> Result<Vec<Control>> {
        let measures = (self.sections.iter().enumerate())
            .map(|(index, section)| {
                (section.measure(width))
                    .map_err(|error| error.context(format_args!("section {index}")))
            })
            .collect::<Result<Vec<_>>>()?;
        let mut pen = Pen { point: self.start.into(), heading: self.heading, controls: Vec::new() };
        let count = measures.len();
        for (index, &(length, own)) in measures.iter().enumerate() {
            let [before, after] = if closed {
                [(index + count - 1) % count, (index + 1) % count]
            } else {
                [index.saturating_sub(1), (index + 1).min(count - 1)]
            }
            .map(|other| {
                let (other_length, values) = measures[other];
                let half = ease.min(length).min(other_length) / 2.0;
                (if values == own { 0.0 } else { half }, values)
            });
            let label = (index as u32, self.sections[index].variant);
            pen.draw(before.0, [before.1, own], [0.5, 1.0], label)?;
            pen.draw(length - before.0 - after.0, [own, own], [0.0, 1.0], label)?;
            pen.draw(after.0, [own, after.1], [0.0, 0.5], label)?;
        }
        if closed {
            pen.close(self.heading, measures.iter().map(|(length, _)| length).sum());
        }
        Ok(pen.controls)
    }
}

struct Pen {
    point: DVec3,
    heading: f64,
    controls: Vec<Control>,
}

impl Pen {
    /// Draws `length` metres over which a smoothstep between two sets of values passes `phases`.
    fn draw(
        &mut self,
        length: f64,
        [from, to]: [[f64; 4]; 2],
        phases: [f64; 2],
        (node, variant): (u32, Variant),
    ) -> Result<()> {
        if length < 1e-4 {
            return Ok(());
        }
        let whole = length / (phases[1] - phases[0]);
        let value = |which: usize, u: f64| {
            from[which] + (to[which] - from[which]) * u * u * (3.0 - 2.0 * u)
        };
        let integral = |which: usize, u: f64| {
            let to_phase =
                |u: f64| from[which] * u + (to[which] - from[which]) * u * u * u * (1.0 - u / 2.0);
            whole * (to_phase(u) - to_phase(phases[0]))
        };
        let heading = self.heading;
        let way = |u: f64| {
            let (sin, cos) = libm::sincos(heading + integral(0, u));
            DVec3::new(sin, value(1, u), cos)
        };
        let least = if from == to { 1.0 } else { JOIN_STEPS / 2.0 };
        let steps = (length * from[0].abs().max(to[0].abs()) / STEP_TURN).ceil().max(least);
        check_count(self.controls.len().saturating_add(steps as usize))?;
        let (step, stride) = (length / steps, (phases[1] - phases[0]) / steps);
        let control = |point: DVec3, u: f64| Control {
            point,
            handles: Some([-way(u) * step / 3.0, way(u) * step / 3.0]),
            half_width: value(3, u),
            offset: 0.0,
            bank: value(2, u),
            variant,
            node,
        };
        // This repeats the last node, with the handle and label of what follows it.
        let mut first = control(self.point, phases[0]);
        if let (Some(last), Some(handles)) = (self.controls.pop(), &mut first.handles) {
            handles[0] = last.handles.map_or(handles[0], |[before, _]| before);
        }
        self.controls.push(first);
        for index in 0..steps as usize {
            let u = phases[0] + stride * index as f64;
            self.point += (way(u) + 4.0 * way(u + stride / 2.0) + way(u + stride)) * (step / 6.0);
            self.controls.push(control(self.point, u + stride));
        }
        self.heading += integral(0, phases[1]);
        Ok(())
    }

    fn close(&mut self, start_heading: f64, length: f64) {
        let [first, .., last] = &mut self.controls[..] else {
            return;
        };
        let gap = first.point - last.point;
        let aligned = libm::cos(self.heading - start_heading) > 0.999;
        if aligned && gap.length() < NUDGE * length {
            let mut stations = vec![0.0];
            for pair in self.controls.windows(2) {
                stations.push(stations[stations.len() - 1] + pair[0].point.distance(pair[1].point));
            }
            let drift = gap / stations[stations.len() - 1];
            for (control, station) in self.controls.iter_mut().zip(stations) {
                control.point += drift * station;
                if let Some([before, after]) = &mut control.handles {
                    *before -= drift * before.length();
                    *after += drift * after.length();
                }
            }
            let last = self.controls.len() - 1;
            self.controls[last].point = self.controls[0].point;
        } else if let (Some([before, _]), Some([_, after])) =
            (&mut first.handles, &mut last.handles)
        {
            *before = before.normalize() * gap.length() / 2.0;
            *after = after.normalize() * gap.length() / 2.0;
        }
    }
}
