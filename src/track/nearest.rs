//! The nearest point of a cross-section swept along spans.
//!
//! The point is unbent into the frame at `t`, where the nearest edge of the cross-section is a 2D
//! question. Newton steps on `t` alone then follow that edge along the bent surface. A span can
//! hold a local minimum only if the point is between the planes at its ends, give or take what
//! twist and taper tilt the surface by, so most spans cost two dot products.

use glam::{DVec2, DVec3};

use super::Road;
use super::pillar::Pillar;
use super::stretch::Stretch;
use crate::collide::{Contact, Part, TrackPlace};
use crate::path::{Motion, Ring, Span, Variant, bend_at};
use crate::piece::{Edge, Fit, Outline, Theme};

/// Metres: a step this short is taken along the tangent, without looking again.
const SETTLED: f64 = 0.02;
/// Metres that such a step may leave the surface by, in a tight turn.
const DRIFT: f64 = 5e-5;
/// Two or three are usual. Near the centre of a turn the distance hardly changes anyway.
const MAX_STEPS: usize = 12;
/// From this far toward the centre of a turn, a span may hold more than one minimum.
const CENTRAL: f64 = 0.7;
/// Where the searches start on such a span.
const STARTS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
/// The least second derivative of half the squared distance that a step assumes.
const SOFTEST: f64 = 0.01;
/// Metres from the surface within which the way to the point is too short to be its normal.
const TOUCHING: f64 = 0.01;
/// Metres that rounding may move a point at the edge of the world.
const ROUNDING: f64 = 1e-6;
/// The tilt that rounding alone may cause.
const LEAST_TILT: f64 = 1e-3;
/// The most by which a distance in a frame exceeds the true one, as a factor.
const SKEW: f64 = 1.0002;

/// What rules a span out quickly, and its place on the track.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Guard {
    /// The middle of its chord.
    pub center: DVec3,
    /// The planes at its ends, as a forward normal and a depth from `center`.
    planes: [(DVec3, f64); 2],
    /// Metres from `center` to its farthest solid point.
    pub radius: f64,
    /// How far its surface moves across the frame per metre along it, at most.
    tilt: f64,
    curvature: f64,
    /// What changes of twist and taper add to the curvature of its edges, at most.
    wobble: f64,
    /// The height of its highest pillar.
    pillar_top: f64,
    stations: [f64; 2],
    /// The variants before and after it; `None` where the track ends.
    beside: [Option<Variant>; 2],
    /// Whether its cross-section stops at each end.
    pub caps: [bool; 2],
}

impl Guard {
    pub fn new(
        span: &Span,
        theme: &Theme,
        stations: [f64; 2],
        beside: [Option<Variant>; 2],
        pillars: &[Option<Pillar>; 2],
    ) -> Self {
        let outline = theme.outline(span.variant);
        let [low, high] = outline.heights;
        let reach =
            DVec2::new(span.greatest_half_width() + outline.margin, high.max(-low)).length();
        let [start, end, start_rate, end_rate] = span.half_width;
        let taper =
            (1.5 * (end - start).abs()).max(start_rate.abs()).max(end_rate.abs()) / span.length;
        let center = span.point[0].midpoint(span.point[1]);
        let swing = span.length * span.curvature;
        let wobble = |end: usize| {
            let roll = bend_at(&span.left, end).dot(span.up[end]);
            (reach * roll.abs() + bend_at(&span.half_width, end).abs())
                / (span.length * span.length)
        };
        Self {
            center,
            planes: [0, 1].map(|end| {
                let normal = span.left[end].cross(span.up[end]);
                (normal, normal.dot(span.point[end] - center))
            }),
            radius: DVec2::new(span.length / 2.0 + reach * swing, reach + span.sagitta()).length(),
            tilt: (span.twist * reach + taper) / (1.0 - span.curvature * reach).max(0.1)
                + LEAST_TILT,
            curvature: span.curvature,
            wobble: wobble(0).max(wobble(1)) / (1.0 - span.curvature * reach).max(0.1),
            pillar_top: pillars
                .iter()
                .flatten()
                .map(|pillar| pillar.top.y)
                .fold(f64::NEG_INFINITY, f64::max),
            stations,
            beside,
            caps: beside.map(|other| other.is_none_or(|other| !theme.same(other, span.variant))),
        }
    }

    pub fn station(&self, t: f64) -> f64 {
        self.stations[0] + (self.stations[1] - self.stations[0]) * t
    }
}

/// The query point as seen from one cross-section.
struct View {
    t: f64,
    ring: Ring,
    motion: Motion,
    fit: Fit,
    /// Left, up and forward of the middle.
    point: DVec3,
}

impl View {
    #[inline(always)]
    fn new(span: &Span, outline: &Outline, t: f64, point: DVec3) -> Self {
        let ring = span.ring(t);
        let (motion, away) = (Motion::of(&ring), point - ring.point);
        let along =
            |way: DVec3| DVec3::new(way.dot(ring.left), way.dot(ring.up), way.dot(motion.forward));
        let fit = outline.widening.fit(ring.half_width);
        let mut view = Self { t, fit, point: along(away), ring, motion };
        // Between knots the frame is not quite orthonormal, which is a millimetre at a wide edge.
        view.point += along(away - view.direction(view.point));
        view
    }

    #[inline(always)]
    fn direction(&self, local: DVec3) -> DVec3 {
        self.ring.left * local.x + self.ring.up * local.y + self.motion.forward * local.z
    }

    /// The start of an edge, the way to its end, and the share of that way, unclamped, at which it
    /// passes the point.
    #[inline(always)]
    fn project(&self, edge: &Edge) -> (DVec2, DVec2, f64) {
        let [start, end] = edge.ends(&self.fit);
        let way = end - start;
        (start, way, (self.point.truncate() - start).dot(way) / (way.length_squared() + 1e-30))
    }

    #[inline(always)]
    fn distance_squared(&self, edge: &Edge) -> f64 {
        let (start, way, share) = self.project(edge);
        self.point.truncate().distance_squared(start + way * share.clamp(0.0, 1.0))
    }
}

/// One query, and the best answer so far.
pub(super) struct Search<'a> {
    road: &'a Road,
    pub point: DVec3,
    /// Shrinks to the distance of the best answer.
    pub reach: f64,
    pub best: Option<Contact>,
}

impl<'a> Search<'a> {
    pub fn new(road: &'a Road, point: DVec3, reach: f64) -> Self {
        Self { road, point, reach, best: None }
    }

    /// Looks at every span of `stretch` that could do better.
    pub fn search(&mut self, stretch: &Stretch) {
        let on_map = DVec2::new(self.point.x, self.point.z) - stretch.offset;
        stretch.tree.nearest(on_map.into(), self.reach, |index| {
            self.consider(stretch, index);
            self.reach
        });
    }

    #[inline(always)]
    pub fn consider(&mut self, stretch: &Stretch, index: usize) {
        let guard = &stretch.guards[index];
        if self.point.y - self.reach <= guard.pillar_top {
            self.try_pillars(&stretch.pillars[index], guard.stations[0]);
        }
        let away = self.point - guard.center;
        let (distance_squared, most) = (away.length_squared(), self.reach + guard.radius);
        let depths = guard.planes.map(|(normal, depth)| away.dot(normal) - depth);
        let slack = guard.tilt * self.reach;
        let between = (depths[0] >= -slack) & (depths[1] <= slack);
        let bend = guard.curvature + guard.wobble;
        let central = distance_squared * bend * bend > CENTRAL * CENTRAL / 2.0;
        if (distance_squared <= most * most) & (between | central | guard.caps[0] | guard.caps[1]) {
            self.try_span(&stretch.spans[index], guard, depths, [between, central]);
        }
    }

    fn try_span(
        &mut self,
        span: &Span,
        guard: &Guard,
        depths: [f64; 2],
        [between, central]: [bool; 2],
    ) {
        let (outline, past) = (self.road.theme.outline(span.variant), [-depths[0], depths[1]]);
        for (end, past) in past.into_iter().enumerate() {
            let near = guard.caps[end] && past.abs() <= self.reach;
            if near && !self.try_cap(span, guard, outline, end, past) {
                return;
            }
        }
        if central && self.is_central(span, guard, depths) {
            for t in STARTS {
                self.try_edges(span, guard, outline, t, true);
            }
        } else if between {
            let t = depths[0] / (depths[0] - depths[1]).max(1e-12);
            self.try_edges(span, guard, outline, t.clamp(0.0, 1.0), false);
        }
    }

    /// Whether the point is so near the centre of an edge's curve that there may be several minima.
    #[cold]
    fn is_central(&self, span: &Span, guard: &Guard, depths: [f64; 2]) -> bool {
        let speeds = [0, 1].map(|end| {
            let (away, length) = (self.point - span.point[end], span.length);
            let rate = span.left[end + 2] * away.dot(span.left[end])
                + span.up[end + 2] * away.dot(span.up[end]);
            1.0 + rate.dot(span.point[end + 2]) / (length * length)
        });
        let sweep = span.length * (speeds[0].abs().max(speeds[1].abs()) + 1.0 - CENTRAL);
        speeds[0].min(speeds[1]) - guard.wobble * self.reach < 1.0 - CENTRAL
            && depths[0].abs().min(depths[1].abs()) <= sweep + guard.tilt * self.reach
    }

    /// Tries the face and the rim at one end, which the point is `past` metres beyond. Returns
    /// false if the point is inside the next piece, which then has the answer.
    #[cold]
    fn try_cap(
        &mut self,
        span: &Span,
        guard: &Guard,
        outline: &Outline,
        end: usize,
        past: f64,
    ) -> bool {
        let view = View::new(span, outline, end as f64, self.point);
        let (flat, next) =
            (view.point.truncate(), guard.beside[end].map(|next| self.road.theme.outline(next)));
        let hidden =
            next.is_some_and(|next| next.contains(&next.widening.fit(view.ring.half_width), flat));
        if hidden {
            // On the join itself, rounding can put the point past both pieces.
            return past <= ROUNDING;
        }
        if outline.contains(&view.fit, flat) {
            let normal = view.motion.forward * (2.0 * end as f64 - 1.0);
            self.offer(self.point - normal * past, normal, past, guard.stations[end], flat.x);
        } else if past > 0.0 {
            self.try_edges(span, guard, outline, end as f64, false);
        }
        true
    }

    #[inline(always)]
    fn try_edges(&mut self, span: &Span, guard: &Guard, outline: &Outline, t: f64, every: bool) {
        let view = View::new(span, outline, t, self.point);
        // An edge that is farther than this in the frame cannot come within `distance` on the surface.
        let drift = view.point.z.abs() + if every { span.length } else { 0.0 };
        let limit = |distance: f64| {
            distance * (SKEW + guard.tilt * guard.tilt / (2.0 - 2.0 * CENTRAL))
                + 2.0 * guard.tilt * drift
        };
        let (mut best, mut least, mut runner_up) = (0, f64::INFINITY, f64::INFINITY);
        for (index, edge) in outline.edges.iter().enumerate() {
            let gap = view.fit.x(&edge.innermost) - view.point.x.abs();
            if gap > 0.0 && gap * gap > least {
                runner_up = runner_up.min(gap * gap);
                break;
            }
            let distance = view.distance_squared(edge);
            runner_up = runner_up.min(distance.max(least));
            if distance < least {
                (best, least) = (index, distance);
            }
        }
        let least = least.sqrt();
        if least > limit(self.reach) {
            return;
        }
        self.follow(span, guard, outline, &outline.edges[best], &view);
        let rival = limit(least) * limit(least);
        if runner_up <= rival {
            for (index, edge) in outline.edges.iter().enumerate() {
                if index != best && view.distance_squared(edge) <= rival {
                    self.follow(span, guard, outline, edge, &view);
                }
            }
        }
    }

    /// Descends along the strip that one edge sweeps.
    fn follow(&mut self, span: &Span, guard: &Guard, outline: &Outline, edge: &Edge, first: &View) {
        let (mut view, mut moved, mut last) = (first, None, None);
        for remaining in (0..MAX_STEPS).rev() {
            let (start, way, unclamped) = view.project(edge);
            let (share, half_width) = (unclamped.clamp(0.0, 1.0), view.ring.half_width);
            let on_edge = start + way * share;
            let mut velocity = view.motion.at(on_edge.x, on_edge.y);
            let [start_rate, end_rate] = [0, 1].map(|end| view.fit.rate(&edge.xs[end], half_width));
            velocity.x +=
                view.ring.half_width_rate * (start_rate + (end_rate - start_rate) * share);
            // Between its corners an edge slides along itself for nothing.
            let slide = if share == unclamped {
                velocity.truncate().dot(way) / (way.length_squared() + 1e-30)
            } else {
                0.0
            };
            let across = velocity.truncate() - way * slide;
            let own_speed = view.motion.at(view.point.x, view.point.y).z;
            let pull = (view.point - on_edge.extend(0.0)).dot(across.extend(velocity.z));
            // The formula leaves out changes of twist, which the secant takes in.
            let stiffness = match last {
                Some((earlier, step)) => f64::max((earlier - pull) / step, SOFTEST),
                None => (velocity.z * own_speed).max(SOFTEST) + across.length_squared(),
            };
            let wanted = pull / stiffness;
            let mut step = wanted.max(-view.t * span.length).min((1.0 - view.t) * span.length);
            if step.abs() > SETTLED || step * step * span.curvature > 2.0 * DRIFT {
                if remaining > 0 {
                    let t = (view.t + step / span.length).clamp(0.0, 1.0);
                    (view, last) = (
                        &*moved.insert(View::new(span, outline, t, self.point)),
                        Some((pull, step)),
                    );
                    continue;
                }
                step = 0.0;
            }

            let slid = (share - slide * step).clamp(0.0, 1.0);
            let nearest = (start + way * slid).extend(0.0) + velocity * step;
            // Measured in the world: from afar, it shows that the frame is not quite orthonormal.
            let point = view.ring.point + view.direction(nearest);
            let (away, distance) = (self.point - point, self.point.distance(point));
            if distance > self.reach {
                return;
            }
            let on_rim = step != wanted && guard.caps[usize::from(wanted > 0.0)];
            let outward = way.perp();
            let face = (outward * velocity.z).extend(-outward.dot(velocity.truncate()));
            let on_face = share == unclamped && !on_rim;
            let behind = (view.point - nearest).dot(face) < 0.0;
            let inside = !on_rim
                && outline.is_closed()
                && if on_face {
                    behind
                } else {
                    outline.contains(&view.fit, view.point.truncate())
                };
            let signed = if inside { -distance } else { distance };
            let normal = if distance >= if on_face { TOUCHING } else { ROUNDING } {
                away * (1.0 / signed)
            } else {
                let side = if behind && !inside && distance >= ROUNDING { -1.0 } else { 1.0 };
                view.direction(face * side).normalize_or(view.ring.up)
            };
            let station = guard.station(view.t + step / span.length);
            return self.offer(point, normal, signed, station, nearest.x);
        }
    }

    fn try_pillars(&mut self, pillars: &[Option<Pillar>; 2], station: f64) {
        for pillar in pillars.iter().flatten() {
            let (point, normal, distance) = pillar.nearest(self.point);
            if distance.abs() <= self.reach && self.road.has_room_for(pillar) {
                self.offer(point, normal, distance, station, pillar.offset);
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, point: DVec3, normal: DVec3, distance: f64, station: f64, offset: f64) {
        if distance.abs() < self.reach || (self.best.is_none() && distance.abs() == self.reach) {
            self.reach = distance.abs();
            self.best = Some(Contact {
                track: Some(TrackPlace { index: 0, station, offset }),
                ..Contact::new(point, normal, distance, Part::Track)
            });
        }
    }
}
