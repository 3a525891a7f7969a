//! Measures the user's models, refuses those that cannot work, and makes pieces of the rest.

use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};

use super::TerminalSettings;
use super::kit::{FURNISHED_HEIGHT, FloorKind, HallKind, StairKind};
use super::models::deck::{Outline, STEP, Use};
use super::models::railing::Opening;
use super::models::{Sketch, Template, stair};
use super::shape::Shape;
use crate::error::{Error, Result};
use crate::mesh::{Mesh, Model};
use crate::piece::{even_planes, slice};

const MAX_MODELS: usize = 32;
/// In one piece, once it is repeated and cut for bending.
const MAX_TRIANGLES: f64 = 500_000.0;
/// Metres: a shorter floor model is repeated, and a longer one refused.
const FLOOR_LENGTHS: [f64; 2] = [12.0, 48.0];
/// Metres by which a floor's middle may be uneven, and that must be clear above it.
const UNEVENNESS: f64 = 0.12;
const HEADROOM: f64 = 2.3;
/// Metres between the places at which a model's middle line is measured.
const SAMPLE: f64 = 0.05;
/// The highest step, and the most rise in one metre, that a default walker takes with ease.
const MAX_RISER: f64 = 0.3;
const MAX_RISE: f64 = 1.2;

pub(super) fn hall(settings: &TerminalSettings, model: &Model, chord: f64) -> Result<HallKind> {
    let blame = |problem: String| Error::invalid("hall", problem);
    let (model, size) = centred(model).map_err(blame)?;
    if size.x > 200.0 {
        return Err(blame(format!("is {:.1} m wide; the limit is 200 m", size.x)));
    }
    let model = arranged(&model, DVec3::new(1.0, 1.0, chord / size.z), [DVec3::ZERO]);
    let room = room(settings, &model).min(size.x / 2.0);
    let template = Arc::new(template(&model, chord, 2.0 * STEP).map_err(blame)?);
    let templates = [(); 3].map(|()| template.clone());
    Ok(HallKind { templates, reach: size.x / 2.0, wall: [room, size.x / 2.0], room })
}

/// Metres from the middle of a hall to the nearest thing at the height of the floors.
pub(super) fn room(settings: &TerminalSettings, model: &Model) -> f64 {
    let (low, high) = (settings.lower_height - 1.0, settings.upper_height + FURNISHED_HEIGHT);
    let nearest = triangles(model).filter_map(|corners| {
        let within = corners.into_iter().filter(|corner| (low..=high).contains(&corner.y));
        let cuts = [low, high].into_iter().flat_map(|level| crossings(corners, 1, level));
        let xs = within.chain(cuts).map(|point| [point.x; 2]);
        let [least, most] = xs.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(least.max(-most).max(0.0))
    });
    nearest.fold(f64::INFINITY, f64::min)
}

pub(super) fn floors(settings: &TerminalSettings, models: &[Model]) -> Result<Vec<FloorKind>> {
    let mut pieces = each("floors", models, |model| floor(settings, model))?;
    pieces.sort_by(|(_, a), (_, b)| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let half_end = pieces[0].1.x;
    if half_end > 8.0 {
        let problem = format_args!(
            "are all over 16 m wide ({:.1} m at least); add a narrower one",
            2.0 * half_end
        );
        return Err(Error::invalid("floors", problem));
    }
    let kind = |(deck, size): (Arc<Template>, DVec2)| {
        let [half_width, length] = size.into();
        let outline = Outline::new(
            length,
            half_width,
            half_end,
            (1.5 * (half_width - half_end)).min(length / 3.0),
        );
        // A model that is more than a slab with kerbs has furniture of its own.
        let is_bare = deck.solid.bounds()[1].y < 0.8;
        let places = if is_bare && half_width >= 4.0 { places(&outline) } else { Vec::new() };
        FloorKind { places, ..FloorKind::new(settings, outline, [deck.clone(), deck]) }
    };
    Ok(pieces.into_iter().map(kind).collect())
}

fn places(outline: &Outline) -> Vec<(Use, f64)> {
    const PITCH: f64 = 6.0;
    let count = ((outline.length - 2.0 * outline.taper) / PITCH).floor();
    let zs = (0..count as u32)
        .map(|at| outline.length / 2.0 + PITCH * (f64::from(at) - (count - 1.0) / 2.0));
    [Use::Stand, Use::Bench, Use::Planter].into_iter().cycle().zip(zs).collect()
}

/// A floor model with its walking surface at Y = 0, and its half width and length.
fn floor(settings: &TerminalSettings, model: &Model) -> Result<(Arc<Template>, DVec2), String> {
    let (model, size) = centred(model)?;
    if size.x < 2.0 || !(0.5..=FLOOR_LENGTHS[1]).contains(&size.z) {
        return Err(format!(
            "is {:.2} m wide and {:.2} m long; scale it to at least 2 m wide and 0.5 to 48 m long",
            size.x, size.z
        ));
    }
    let section = Section::new(&model, size.z);
    let mut candidates: Vec<_> = section.heights(size.z / 2.0).collect();
    candidates.sort_by(|a, b| b.1.cmp(&a.1).then(a.0.total_cmp(&b.0)));
    let Some(top) =
        candidates.iter().take(16).map(|&(height, _)| height).find(|&top| section.is_walkway(top))
    else {
        return Err(format!("has no level way along its middle with {HEADROOM} m clear above it"));
    };
    let copies = (FLOOR_LENGTHS[0] / size.z).ceil();
    check_size(model.triangle_count() as f64 * copies)?;
    let shifts = (0..copies as u32).map(|copy| DVec3::new(0.0, -top, size.z * f64::from(copy)));
    let deck = template(&arranged(&model, DVec3::ONE, shifts), size.z * copies, STEP)?;
    let [depth, height] = deck.solid.bounds().map(|corner| corner.y.abs());
    let (needed, gap) =
        (depth + height.max(FURNISHED_HEIGHT), settings.upper_height - settings.lower_height);
    if needed > gap || depth > settings.lower_height - HEADROOM {
        return Err(format!(
            "reaches {depth:.1} m below its surface and needs {needed:.1} m between the floors, \
             which are {gap:.1} m apart; flatten it, or raise `lower_height` and `upper_height`"
        ));
    }
    Ok((Arc::new(deck), DVec2::new(size.x / 2.0, size.z * copies)))
}

/// A floor model without whatever of it would bar the way to a stair, if anything would.
pub(super) fn opened(deck: &Template, opening: Opening, half_width: f64) -> Option<Template> {
    let [near, far] = opening.span;
    let is_in_the_way = |corners: [DVec3; 3]| {
        let [low, high] = Shape::Triangle(corners).bounds();
        let is_beside = (opening.side * low.x).max(opening.side * high.x) > 0.5;
        // The underside of a kerb lies on the floor, and goes with it.
        let looks_down = (corners[1] - corners[0]).cross(corners[2] - corners[0]).y < 0.0;
        let is_above = high.y > if looks_down { -0.03 } else { 0.03 };
        is_beside && is_above && low.y < HEADROOM && high.z > near + 1e-4 && low.z < far - 1e-4
    };
    triangles(&deck.model).find(|&corners| is_in_the_way(corners))?;
    let cut = |mesh: &Mesh| {
        let mut mesh = slice(mesh, &opening.span.map(|z| z as f32));
        let kept = mesh.indices.triangles().filter(|&at| !is_in_the_way(corners(&mesh, at)));
        mesh.indices = kept.collect();
        mesh
    };
    let mut sketch = Sketch::new(STEP);
    stair::threshold(&mut sketch, opening.side * half_width, opening.span);
    let model: Model = deck.model.meshes.iter().map(cut).collect();
    let shapes = shapes(&model);
    sketch.add_model(model.meshes, shapes);
    Some(sketch.finish())
}

pub(super) fn stairs(settings: &TerminalSettings, models: &[Model]) -> Result<Vec<StairKind>> {
    each("stairs", models, |model| stair(settings, model))
}

fn stair(settings: &TerminalSettings, model: &Model) -> Result<StairKind, String> {
    let (mut model, size) = centred(model)?;
    if !(1.2..=8.0).contains(&size.x) || !(0.2..=40.0).contains(&size.z) {
        return Err(format!(
            "is {:.2} m wide and {:.2} m long; scale it to 1.2 to 8 m wide and 0.2 to 40 m long",
            size.x, size.z
        ));
    }
    let mut tops = Section::new(&model, size.z).tops()?;
    if tops[0] > tops[tops.len() - 1] {
        model = arranged(&model, DVec3::new(-1.0, 1.0, -1.0), [DVec3::Z * size.z]);
        tops.reverse();
    }
    let (rise, gap) =
        (tops[tops.len() - 1] - tops[0], settings.upper_height - settings.lower_height);
    if rise < 0.2 {
        return Err(format!("climbs only {rise:.2} m from end to end along Z"));
    }
    let copies = (gap / rise).round().max(1.0);
    let lift = gap / (copies * rise);
    let scale = DVec3::new(1.0, lift, lift.max(1.0));
    let (flight, pitch) = (size.z * scale.z, size.z * scale.z / tops.len() as f64);
    let length = flight * copies;
    if length > 40.0 {
        return Err(format!("takes {length:.1} m to climb {gap:.1} m; the limit is 40 m"));
    }
    let flights = (0..copies as u32).map(f64::from);
    let (first, tops) = (tops[0], &tops);
    let climb: Vec<f64> = flights
        .clone()
        .flat_map(|copy| tops.iter().map(move |top| (top - first + copy * rise) * lift))
        .collect();
    let steepest = |span: usize| {
        climb.windows(span + 1).map(|run| (run[span] - run[0]).abs()).fold(0.0, f64::max)
    };
    let per_metre = (1.0 / pitch).round() as usize;
    let (riser, steepness) = (steepest(1), steepest(per_metre.min(climb.len() - 1)));
    if riser > MAX_RISER || steepness > MAX_RISE {
        return Err(format!(
            "is too steep to walk once it climbs {gap:.1} m: it has steps of {riser:.2} m and \
             rises {steepness:.2} m in a metre; the limits are {MAX_RISER} and {MAX_RISE}"
        ));
    }
    check_size(model.triangle_count() as f64 * copies)?;
    let shifts = flights.map(|copy| DVec3::new(0.0, (copy * rise - first) * lift, copy * flight));
    let model = arranged(&model, scale, shifts);
    let mut sketch = Sketch::new(STEP);
    sketch.add_model(sliced(&model, length, STEP)?, shapes(&model));
    let between = climb
        .iter()
        .enumerate()
        .step_by(per_metre)
        .skip(1)
        .take_while(|(at, _)| at + 4 < climb.len());
    let between = between.map(|(at, &height)| [at as f64 * pitch, height]);
    let noses: Vec<_> = [[0.0; 2]].into_iter().chain(between).chain([[length, gap]]).collect();
    Ok(StairKind::new(settings, sketch, &noses, size.x / 2.0))
}

/// Makes something of each model, and names the one that is refused.
fn each<T>(
    setting: &str,
    models: &[Model],
    make: impl Fn(&Model) -> Result<T, String>,
) -> Result<Vec<T>> {
    if models.len() > MAX_MODELS {
        return Err(Error::invalid(
            setting,
            format_args!("has {} models; the limit is {MAX_MODELS}", models.len()),
        ));
    }
    let blame =
        |number: u32, problem| Error::invalid(setting, format_args!("model {number} {problem}"));
    (1..)
        .zip(models)
        .map(|(number, model)| make(model).map_err(|problem| blame(number, problem)))
        .collect()
}

/// The model around X = 0 and from Z = 0, and its size.
fn centred(model: &Model) -> Result<(Model, DVec3), String> {
    model.validate().map_err(|error| format!("is damaged: {error}"))?;
    check_size(model.triangle_count() as f64)?;
    let boxes = triangles(model).map(|corners| Shape::Triangle(corners).bounds());
    let Some([low, high]) = boxes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]) else {
        return Err("has no triangles".into());
    };
    if high.z - low.z < 1e-3 {
        return Err("has no length along Z".into());
    }
    if low.min_element() < -1e4 || high.max_element() > 1e4 {
        return Err("reaches over 10 km from its origin; it must be in metres".into());
    }
    let shift = DVec3::new(-(low.x + high.x) / 2.0, 0.0, -low.z);
    Ok((arranged(model, DVec3::ONE, [shift]), high - low))
}

/// Scaled copies of a model, one at each shift. A mesh with no material gets the default one.
fn arranged(model: &Model, scale: DVec3, shifts: impl IntoIterator<Item = DVec3>) -> Model {
    let (plain, factors) = (Arc::default(), scale.as_vec3());
    let copy = |mesh: &Mesh, shift: DVec3| {
        let mut mesh = Mesh { morphs: Vec::new(), ..mesh.clone() };
        mesh.material.get_or_insert_with(|| Arc::clone(&plain));
        for position in &mut mesh.positions {
            *position = (Vec3::from(*position).as_dvec3() * scale + shift).as_vec3().into();
        }
        for normal in &mut mesh.normals {
            *normal = (Vec3::from(*normal) / factors).normalize_or(Vec3::Y).into();
        }
        for tangent in &mut mesh.tangents {
            (Vec3::from_slice(tangent) * factors).normalize_or(Vec3::X).write_to_slice(tangent);
        }
        mesh
    };
    let copy = &copy;
    shifts
        .into_iter()
        .flat_map(|shift| model.meshes.iter().map(move |mesh| copy(mesh, shift)))
        .collect()
}

fn check_size(triangles: f64) -> Result<(), String> {
    match triangles <= MAX_TRIANGLES {
        true => Ok(()),
        false => Err(format!(
            "needs {triangles:.0} triangles once it is cut to bend; the limit is {MAX_TRIANGLES}"
        )),
    }
}

fn sliced(model: &Model, length: f64, step: f64) -> Result<Vec<Mesh>, String> {
    let spans = triangles(model).map(|corners| Shape::Triangle(corners).bounds());
    check_size(spans.map(|[low, high]| 1.0 + 2.0 * (high.z - low.z) / step).sum())?;
    let planes = even_planes(0.0, length as f32, (length / step).ceil() as usize);
    Ok(model.meshes.iter().map(|mesh| slice(mesh, &planes)).collect())
}

fn template(model: &Model, length: f64, step: f64) -> Result<Template, String> {
    let mut sketch = Sketch::new(step);
    sketch.add_model(sliced(model, length, step)?, shapes(model));
    Ok(sketch.finish())
}

fn shapes(model: &Model) -> Vec<Shape> {
    let has_area = |[a, b, c]: &[DVec3; 3]| (b - a).cross(c - a).length_squared() > 1e-18;
    triangles(model).filter(has_area).map(Shape::Triangle).collect()
}

fn corners(mesh: &Mesh, triangle: [u32; 3]) -> [DVec3; 3] {
    triangle.map(|at| Vec3::from(mesh.positions[at as usize]).as_dvec3())
}

fn triangles(model: &Model) -> impl Iterator<Item = [DVec3; 3]> {
    model.meshes.iter().flat_map(|mesh| mesh.indices.triangles().map(|at| corners(mesh, at)))
}

/// Where the edges of a triangle pass `level` on one axis.
fn crossings([a, b, c]: [DVec3; 3], axis: usize, level: f64) -> impl Iterator<Item = DVec3> {
    let edges = [(a, b), (b, c), (c, a)].into_iter();
    edges
        .filter(move |(from, to)| (from[axis] < level) != (to[axis] < level))
        .map(move |(from, to)| from.lerp(to, (level - from[axis]) / (to[axis] - from[axis])))
}

/// The cut through a model along its middle.
struct Section {
    /// The ends of each line, by Z, and whether its face looks up.
    lines: Vec<([DVec3; 2], bool)>,
    length: f64,
}

impl Section {
    fn new(model: &Model, length: f64) -> Self {
        let line = |corners: [DVec3; 3]| {
            // Just off the middle, where a mirrored model has its seam.
            let mut ends = crossings(corners, 0, 1e-3);
            let (from, to) = (ends.next()?, ends.next()?);
            let looks_up = (corners[1] - corners[0]).cross(corners[2] - corners[0]).y > 0.0;
            Some((if from.z < to.z { [from, to] } else { [to, from] }, looks_up))
        };
        Self { lines: triangles(model).filter_map(line).collect(), length }
    }

    fn samples(&self) -> impl Iterator<Item = f64> {
        let count = (self.length / SAMPLE).ceil();
        (0..count as u32).map(move |at| self.length * (f64::from(at) + 0.5) / count)
    }

    /// The height of each face at `z`, and whether it looks up.
    fn heights(&self, z: f64) -> impl Iterator<Item = (f64, bool)> {
        let passing = self.lines.iter().filter(move |([from, to], _)| from.z <= z && z < to.z);
        passing.map(move |&([from, to], up)| (from.lerp(to, (z - from.z) / (to.z - from.z)).y, up))
    }

    fn is_walkway(&self, top: f64) -> bool {
        let bars = |[from, to]: [DVec3; 2]| {
            from.y.max(to.y) > top + UNEVENNESS && from.y.min(to.y) < top + HEADROOM
        };
        let carries =
            |z: f64| self.heights(z).any(|(height, _)| (height - top).abs() <= UNEVENNESS);
        !self.lines.iter().any(|(line, _)| bars(*line)) && self.samples().all(carries)
    }

    /// The highest face at each sample. A slit between two treads takes the one before it.
    fn tops(&self) -> Result<Vec<f64>, String> {
        let top = |z: f64| self.heights(z).map(|(height, _)| height).reduce(f64::max);
        let top = |z: f64| top(z).or_else(|| top(z - SAMPLE)).or_else(|| top(z + SAMPLE));
        self.samples()
            .map(|z| top(z).ok_or(format!("has a hole in its middle, {z:.2} m along")))
            .collect()
    }
}
