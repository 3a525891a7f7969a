//! The nearest point of a height function.
//!
//! Gauss-Newton descent finds a local minimum of the squared distance: each step goes to the foot
//! of the point on the tangent plane, with a line search. If the surface curves less than a ball
//! of that radius, the ball touches it nowhere else and the minimum is global. Otherwise a
//! branch-and-bound search over squares of the map finds the others.

use glam::{DVec2, DVec3};

use super::{Contact, Part};
use crate::error::{Error, ErrorKind, Result};
use crate::surface::{Bounds, HeightField, Rect, Sample};

/// Metres that the answer may lie from the true minimum along the surface.
const CONVERGED: f64 = 1e-4;
/// Metres by which a rival minimum must be nearer to be worth finding. Noise in `f32` heights
/// of a few hundred metres is about this large.
const RIVAL: f64 = 1e-4;
/// A descent that takes longer is on a crease, or near a centre of curvature.
const MAX_STEPS: u32 = 24;
/// About a tenth of a second; reached only from hundreds of kilometres above rough ground.
const MAX_SAMPLES: u32 = 4_000_000;
/// How much an observed curvature is inflated before it is trusted as a bound.
const CAUTION: f64 = 3.0;

/// A point of the surface, as seen from the query point.
#[derive(Clone, Copy)]
struct Probe {
    /// From the query point to the surface point.
    offset: DVec3,
    gradient: DVec2,
}

impl Probe {
    #[inline]
    fn on_map(&self) -> DVec2 {
        DVec2::new(self.offset.x, self.offset.z)
    }

    /// The height of the tangent plane over the query point.
    #[inline]
    fn plane_height(&self) -> f64 {
        self.offset.y - self.gradient.dot(self.on_map())
    }

    /// The foot of the query point on the tangent plane.
    #[inline]
    fn foot(&self) -> DVec3 {
        DVec3::new(-self.gradient.x, 1.0, -self.gradient.y)
            * (self.plane_height() / (1.0 + self.gradient.length_squared()))
    }
}

/// The best minimum so far.
#[derive(Clone, Copy)]
struct Minimum {
    probe: Probe,
    distance: f64,
    /// Whether the descent converged, which it cannot on a crease.
    smooth: bool,
}

struct Search<'a, F> {
    field: &'a F,
    point: DVec3,
    bounds: Bounds,
    reach: f64,
    best: Minimum,
    samples: u32,
}

/// Samples `field`, and refuses what a user's function must not return.
#[inline(always)]
pub(crate) fn checked_sample(
    field: &(impl HeightField + ?Sized),
    x: f64,
    z: f64,
) -> Result<Sample> {
    let sample = field.sample(x, z);
    if sample.is_finite() { Ok(sample) } else { Err(not_finite(x, z)) }
}

#[cold]
pub(crate) fn not_finite(x: f64, z: f64) -> Error {
    Error::new(
        ErrorKind::Source,
        format!("the terrain function is NaN or infinite at x = {x}, z = {z}"),
    )
}

#[inline(always)]
fn probe(field: &impl HeightField, point: DVec3, on_map: DVec2) -> Result<Probe> {
    let sample = checked_sample(field, point.x + on_map.x, point.z + on_map.y)?;
    Ok(Probe {
        offset: DVec3::new(on_map.x, sample.height - point.y, on_map.y),
        gradient: sample.gradient,
    })
}

/// The point of `field` nearest to `point`, if it is within `reach`.
#[inline]
pub(crate) fn nearest_on_height(
    field: &impl HeightField,
    point: DVec3,
    reach: f64,
) -> Result<Option<Contact>> {
    let below = probe(field, point, DVec2::ZERO)?;
    let radius = below.offset.y.abs().min(reach);
    let bounds = field.bounds(&Rect::around([point.x, point.z], radius));
    if below.offset.y.abs() > reach {
        let tilt = (1.0 + below.gradient.length_squared()).sqrt();
        let by_curvature = reach * tilt + bounds.curvature * reach * reach / 2.0;
        if below.offset.y.abs()
            > by_curvature.min(reach * (1.0 + bounds.slope * bounds.slope).sqrt())
        {
            return Ok(None);
        }
    }
    let mut best = match glide(field, point, below, &bounds)? {
        Ok(minimum) => minimum,
        Err(start) => descend(field, point, start, &bounds)?,
    };
    let is_global = best.smooth && best.distance <= reach && best.distance * bounds.curvature < 1.0;
    if !is_global && best.distance > RIVAL {
        best = Search { field, point, bounds, reach, best, samples: 0 }.run(below)?;
    }
    if best.distance > reach {
        return Ok(None);
    }
    let side = if below.offset.y > 0.0 { -1.0 } else { 1.0 };
    // On a crease the gradient says nothing about the way out.
    let normal = if best.smooth || best.distance < 10.0 * RIVAL {
        DVec3::new(-best.probe.gradient.x, 1.0, -best.probe.gradient.y).normalize()
    } else {
        best.probe.offset * (-side / best.distance)
    };
    Ok(Some(Contact::new(point + best.probe.offset, normal, side * best.distance, Part::Terrain)))
}

/// Metres by which rounding may roughen a function whose heights are summed in `f32`.
#[inline]
fn grain(bounds: &Bounds) -> f64 {
    let range = bounds.highest - bounds.lowest;
    if range.is_finite() { CONVERGED.max(4e-7 * range) } else { CONVERGED }
}

/// Takes plain Gauss-Newton steps for as long as each is far shorter than the last, as they nearly
/// always are. Otherwise it gives the place to go on from with care.
#[inline(always)]
fn glide(
    field: &impl HeightField,
    point: DVec3,
    mut here: Probe,
    bounds: &Bounds,
) -> Result<Result<Minimum, Probe>> {
    // Lengths are squared, to keep roots off the path from one sample to the next.
    const SHRINK: f64 = 0.2 * 0.2;
    let (grain, mut last) = (grain(bounds), f64::INFINITY);
    let mut before = here;
    for steps in 0..8 {
        let foot = here.foot();
        let step = (foot - here.offset).length_squared();
        // The next step would be at most a fifth of this one, so the foot is within `CONVERGED` × 2.
        let has_shrunk = steps > 0 && step <= SHRINK * last;
        let is_close = has_shrunk && SHRINK * step <= 4.0 * CONVERGED * CONVERGED;
        if is_close && bounds.curvature * step <= RIVAL || step <= grain * grain {
            let probe = Probe { offset: foot, ..here };
            return Ok(Ok(Minimum { probe, distance: foot.length(), smooth: true }));
        }
        if steps > 0 && !has_shrunk {
            break;
        }
        (before, last) = (here, step);
        here = probe(field, point, DVec2::new(foot.x, foot.z))?;
    }
    Ok(Err(if here.offset.length_squared() < before.offset.length_squared() {
        here
    } else {
        before
    }))
}

/// Walks downhill in squared distance from `here`.
#[inline(never)]
fn descend(
    field: &impl HeightField,
    point: DVec3,
    mut here: Probe,
    bounds: &Bounds,
) -> Result<Minimum> {
    let (curvature, grain) = (bounds.curvature, grain(bounds));
    let mut stretch = 1.0;
    let mut last_length = 0.0;
    for _ in 0..MAX_STEPS {
        let foot = here.foot();
        let step = foot - here.offset;
        let length = step.length();
        // Steps shrink geometrically, so the foot is about one more step from the minimum. Two
        // steps show the ratio along one direction only, hence the floor on it.
        let ratio = (length / last_length).clamp(0.1, 1.0);
        let on_surface = curvature * length * length <= RIVAL || length <= CONVERGED;
        if length * ratio * stretch <= CONVERGED && on_surface || length <= grain {
            return Ok(Minimum {
                probe: Probe { offset: foot, ..here },
                distance: foot.length(),
                smooth: true,
            });
        }
        let (squared, way) = (here.offset.length_squared(), DVec2::new(step.x, step.z));
        let slack = 2.0 * grain * (squared.sqrt() + grain);
        let mut scale = stretch;
        let next = loop {
            let next = probe(field, point, here.on_map() + way * scale)?;
            if next.offset.length_squared() <= squared + slack {
                break next;
            }
            scale *= 0.3;
            if scale * length < CONVERGED {
                return Ok(Minimum { probe: here, distance: squared.sqrt(), smooth: false });
            }
        };
        // Gauss-Newton ignores the curvature; the secant along the last step puts it back.
        let remaining = (next.foot() - next.offset).dot(step) / (length * length);
        stretch = if remaining.abs() < 0.2 && scale == 1.0 {
            1.0
        } else {
            (scale / (1.0 - remaining).max(0.1)).clamp(0.02, 10.0)
        };
        (here, last_length) = (next, length);
    }
    Ok(Minimum { probe: here, distance: here.offset.length(), smooth: false })
}

impl<F: HeightField> Search<'_, F> {
    #[inline(never)]
    fn run(mut self, below: Probe) -> Result<Minimum> {
        let radius = self.limit();
        let mut curvature = self.bounds.curvature;
        if curvature.is_infinite() {
            // Squares are sampled in the middle, so a wall at the very rim needs a look of its own.
            curvature = 0.0;
            for spoke in 0..16 {
                let way = DVec2::from_angle(f64::from(spoke) * std::f64::consts::TAU / 16.0);
                curvature =
                    observed_curvature(&below, &self.probe(way * radius * 1.05)?).max(curvature);
            }
        }
        self.split(&below, radius, curvature, 0)?;
        if !self.best.smooth && self.best.distance <= self.reach + RIVAL {
            self.polish()?;
        }
        Ok(self.best)
    }

    /// The distance that a rival must beat.
    fn limit(&self) -> f64 {
        self.best.distance.min(self.reach + RIVAL)
    }

    fn probe(&mut self, on_map: DVec2) -> Result<Probe> {
        self.samples += 1;
        if self.samples > MAX_SAMPLES {
            let problem = format_args!(
                "is {} m, and the point is too far from ground this rough; shorten it",
                self.reach
            );
            return Err(Error::invalid("reach", problem));
        }
        probe(self.field, self.point, on_map)
    }

    /// Searches the four quarters of the square that reaches `half` from `middle`.
    fn split(&mut self, middle: &Probe, half: f64, mut curvature: f64, depth: u32) -> Result<()> {
        let estimating = self.bounds.curvature.is_infinite();
        let half = half / 2.0;
        let mut quarters = [(f64::INFINITY, *middle); 4];
        let inherited = curvature;
        if estimating {
            // What a larger square saw may lie elsewhere, so it counts for less at each level.
            curvature /= 2.0;
        }
        for ((floor, quarter), corner) in
            quarters.iter_mut().zip([[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]])
        {
            let center = middle.on_map() + DVec2::from(corner) * half;
            if (center.abs() - half).max(DVec2::ZERO).length() >= self.limit() {
                continue;
            }
            (*floor, *quarter) = (0.0, self.probe(center)?);
            if quarter.offset.length() < self.best.distance - RIVAL {
                self.descend_from(*quarter)?;
            }
            if estimating {
                curvature = observed_curvature(middle, quarter).max(curvature);
            }
        }
        if estimating && depth == 0 {
            curvature = curvature.max(inherited);
        }
        for (floor, quarter) in quarters.iter_mut().filter(|(floor, _)| floor.is_finite()) {
            *floor = if estimating && depth == 0 {
                0.0
            } else {
                self.least_distance(quarter, half, curvature)
            };
        }
        quarters.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (floor, quarter) in quarters {
            if floor >= self.limit() - RIVAL {
                break;
            }
            let is_flat = curvature * half * half < RIVAL && !(estimating && depth == 0);
            if is_flat || half < RIVAL {
                if floor < self.limit() - 2.0 * RIVAL {
                    self.descend_from(quarter)?;
                }
            } else {
                self.split(&quarter, half, curvature, depth + 1)?;
            }
        }
        Ok(())
    }

    fn descend_from(&mut self, start: Probe) -> Result<()> {
        let found = descend(self.field, self.point, start, &self.bounds)?;
        self.samples += if found.smooth { 4 } else { 2 * MAX_STEPS };
        if found.distance < self.best.distance {
            self.best = found;
        } else if start.offset.length() < self.best.distance {
            self.best = Minimum { probe: start, distance: start.offset.length(), smooth: false };
        }
        Ok(())
    }

    /// A distance that no point of the surface over a square is nearer than.
    fn least_distance(&self, middle: &Probe, half: f64, curvature: f64) -> f64 {
        let across = (middle.on_map().abs() - half).max(DVec2::ZERO);
        // How far the surface can leave the tangent plane, over the half diagonal.
        let bulge = curvature * half * half;
        let spread = (middle.gradient.abs().element_sum() * half + bulge)
            .min(self.bounds.slope * half * std::f64::consts::SQRT_2);
        let lowest = (middle.offset.y - spread).max(self.bounds.lowest - self.point.y);
        let highest = (middle.offset.y + spread).min(self.bounds.highest - self.point.y);
        let to_box = across.extend(lowest.max(-highest).max(0.0)).length();
        // The squared distance to the tangent plane is convex, so it lies above its own tangent
        // at the nearest place in the square, or any other.
        let foot = middle.foot();
        let place =
            DVec2::new(foot.x, foot.z).clamp(middle.on_map() - half, middle.on_map() + half);
        let mut to_plane: f64 = 0.0;
        for place in [place, middle.on_map()] {
            let rise = middle.plane_height() + middle.gradient.dot(place);
            let Some(way) = place.extend(rise).try_normalize() else { continue };
            let pull = way.truncate() + middle.gradient * way.z;
            let support =
                way.dot(middle.on_map().extend(middle.offset.y)) - pull.abs().element_sum() * half;
            to_plane = to_plane.max(support - bulge * way.z.abs());
        }
        to_box.max(to_plane)
    }

    /// Settles a minimum on a crease with nested golden-section searches, which need no gradient.
    fn polish(&mut self) -> Result<()> {
        // Along a crease, the distance changes by `RIVAL` only this far from its minimum.
        let width = 4.0 * (2.0 * RIVAL * self.best.distance).sqrt() + 0.01;
        let start = self.best.probe.on_map();
        let (field, point) = (self.field, self.point);
        let found = golden(start.x, width, 18, |x| {
            golden(start.y, 4.0 * width, 32, |z| probe(field, point, DVec2::new(x, z)))
        })?;
        if found.offset.length() < self.best.distance {
            self.best = Minimum { probe: found, distance: found.offset.length(), smooth: false };
        }
        Ok(())
    }
}

/// A bound on the curvature between two probes, judged from how they disagree.
fn observed_curvature(from: &Probe, to: &Probe) -> f64 {
    let way = to.on_map() - from.on_map();
    let surprise = (to.offset.y - from.offset.y - from.gradient.dot(way)).abs();
    CAUTION
        * (2.0 * surprise / way.length_squared())
            .max((to.gradient - from.gradient).length() / way.length())
}

/// The nearest probe that `at` gives within `width` of `center`.
fn golden(
    center: f64,
    width: f64,
    steps: u32,
    mut at: impl FnMut(f64) -> Result<Probe>,
) -> Result<Probe> {
    const SHORT: f64 = 0.381_966_011_250_105;
    // `inner` is the best place so far, and `far` the end that is farther from it.
    let (mut near, mut far) = (center - width, center + width);
    let mut inner = near + SHORT * (far - near);
    let mut best = at(inner)?;
    for _ in 0..steps {
        let place = inner + SHORT * (far - inner);
        let trial = at(place)?;
        if trial.offset.length_squared() < best.offset.length_squared() {
            (near, inner, best) = (inner, place, trial);
        } else {
            (near, far) = (place, near);
        }
    }
    Ok(best)
}
