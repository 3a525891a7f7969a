//! Tracks: asking the bent surface against asking a mesh of it, and how building one scales.
//!
//! With `YONDER_DATA` set, the circuit is Spa and the piece is Kenney's. Without, both are made here.

use std::f64::consts::TAU;
use std::hint::black_box;
use std::path::PathBuf;

use glam::DVec3;
use parry3d::math::Vector;
use parry3d::query::PointQuery;
use parry3d::shape::TriMesh;
use yonder::World;
use yonder::files::{CenterLine, read_model};
use yonder::mesh::{Mesh, Model};
use yonder::path::{Node, Path, PathBuilder, Variant};
use yonder::piece::{LaySettings, Piece, Profile, Theme};
use yonder::track::Track;

use crate::race::random;
use crate::{Outcome, Race};

/// As many as Spa has, 5 m apart.
const POINTS: usize = 1400;
const QUERIES: usize = 8192;
const REACH: f64 = 2.0;

/// A winding loop whose points are about `spacing` metres apart, with hills and changing widths.
fn generated(points: usize, spacing: f64) -> Vec<Node> {
    let (length, laps) = (points as f64 * spacing, points as f64 * spacing / 7000.0);
    let node = |index: usize| {
        let angle = TAU * index as f64 / points as f64;
        let wave = |count: f64| (angle * count * laps).sin();
        let radius = 0.8 * length / TAU + 130.0 * wave(5.0) + 45.0 * wave(13.0);
        let position = [radius * angle.cos(), 20.0 * wave(3.0), radius * angle.sin()];
        Node::new(position).width(11.0 + 2.0 * wave(17.0))
    };
    (0..points).map(node).collect()
}

fn circuit(nodes: &[Node]) -> PathBuilder {
    Path::through(nodes.iter().copied()).closed(true)
}

/// What `yonder track` does between reading and writing.
fn lay(nodes: &[Node], tile: &Model) -> Outcome<Model> {
    Ok(Piece::new(tile.clone())?.lay(&circuit(nodes).build()?, &LaySettings::default())?)
}

fn soup<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> (Vec<Vector>, Vec<[u32; 3]>) {
    let (mut corners, mut triangles) = (Vec::new(), Vec::new());
    for mesh in meshes {
        let first = corners.len() as u32;
        corners.extend(mesh.positions.iter().copied().map(Vector::from_array));
        triangles.extend(mesh.indices.triangles().map(|triangle| triangle.map(|at| first + at)));
    }
    (corners, triangles)
}

pub fn run(race: &mut Race) -> Outcome {
    if !race.wants("track") {
        return Ok(());
    }
    let (name, nodes, tile) = match std::env::var_os("YONDER_DATA").map(PathBuf::from) {
        Some(data) => (
            "Spa",
            CenterLine::read(data.join("tracks/Spa.csv"), None)?.nodes(),
            read_model(data.join("pieces/kenney/track-straight.glb"))?,
        ),
        None => {
            let piece = Theme::asphalt().piece(Variant::Plain).clone().scaled(0.25)?;
            ("a generated circuit", generated(POINTS, 5.0), piece.model(10.0)?)
        }
    };
    // A deck between two thin walls has the fewest triangles that a road can, which suits parry best.
    let bare = Profile::open([[-6.0, 1.0], [-6.0, 0.0], [6.0, 0.0], [6.0, 1.0]]);
    let themes = [("", Theme::asphalt()), ("_bare", Theme::new(Piece::extruded(&bare)?)?)];
    for (suffix, theme) in themes {
        nearest(race, [&format!("track_nearest{suffix}"), name], &nodes, theme)?;
    }

    let build = |nodes: &[Node]| {
        let world = World::builder().track(Track::along(circuit(nodes))).build();
        (lay(nodes, &tile).expect("a valid circuit"), world.expect("a valid circuit"))
    };
    let (short, long) = (generated(POINTS, 5.0), generated(10 * POINTS, 5.0));
    race.run(
        "track_ten_times",
        "ten builds of a circuit with a tenth of the points",
        1,
        || build(&long),
        || [(); 10].map(|()| build(&short)),
    );
    Ok(())
}

/// Points up to 2 m above the road, from wall to wall. They are in order along the lap, so that
/// parry finds its tree in the cache.
fn nearest(race: &mut Race, [name, place]: [&str; 2], nodes: &[Node], theme: Theme) -> Outcome {
    let track = Track::along(circuit(nodes)).theme(theme.clone()).pillars(false);
    let world = World::builder().track(track).build()?;
    let path = world.track(0).and_then(|road| road.path()).ok_or("the track has no path")?;
    let model = theme.lay(path, &LaySettings::default())?;
    // The lamps are not solid, so parry is spared them.
    let is_solid = |mesh: &&Mesh| {
        mesh.material.as_ref().is_none_or(|material| !["steel", "lamp"].contains(&&*material.name))
    };
    let (corners, triangles) = soup(model.meshes.iter().filter(is_solid));
    let (mesh, mut random) = (TriMesh::new(corners, triangles)?, random());
    let point = |index| {
        let frame = path.at(path.length() * index as f64 / QUERIES as f64)?;
        let [point, left, up] = [frame.point, frame.left, frame.up].map(DVec3::from);
        Ok(point + left * frame.width * (random() - 0.5) + up * 0.99 * REACH * random())
    };
    let points = (0..QUERIES).map(point).collect::<Outcome<Vec<DVec3>>>()?;

    let ours = |point: &DVec3| {
        let found = black_box(world.nearest(*point, REACH)).expect("a valid query");
        found.map_or(REACH, |found| found.distance.abs())
    };
    let theirs = |point: &DVec3| {
        let point = Vector::from_array(point.as_vec3().into());
        let found = mesh.project_local_point_with_max_dist(point, false, REACH as f32);
        found.map_or(REACH, |found| found.point.distance(point).into())
    };
    if let Some(point) = points.iter().find(|point| (ours(point) - theirs(point)).abs() > 0.012) {
        return Err(format!("the two sides disagree on the distance from {point}").into());
    }
    race.run(
        name,
        &format!("parry3d 0.31 TriMesh, {place} meshed to 1 cm"),
        QUERIES,
        || points.iter().map(ours).sum::<f64>(),
        || points.iter().map(theirs).sum::<f64>(),
    );
    Ok(())
}
