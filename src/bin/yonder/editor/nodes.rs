//! What the editor does to the nodes of a track.

use std::f64::consts::TAU;

use glam::{DVec3, Vec3Swizzles};
use yonder::files::TrackEntry;
use yonder::path::Node;
use yonder::track::Road;
use yonder::{Result, World};

/// Metres between the nodes of a track that is traced, and the most that is added at an end.
const SPACING: f64 = 60.0;
/// Metres of an endless track that are traced.
const TRACED: f64 = 3000.0;
/// Metres: the half-axes of a new track, and its height over the ground.
const OVAL: [f64; 3] = [140.0, 85.0, 3.0];
/// Metres of rise from one node of a new track to the next that a marble climbs with ease.
const GENTLE: f64 = 16.0;
/// Nodes that are closer than this on average, in metres, were measured and not placed by hand.
const DENSE: f64 = 25.0;
/// Metres of road that a drive starts with ahead of it, where the track is long enough.
const RUN_UP: f64 = 30.0;

/// To three decimals, for a tidy file.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

fn tidy(point: DVec3) -> [f64; 3] {
    point.to_array().map(rounded)
}

/// The value that is `share` of the way to `goal`.
pub fn toward(value: f64, goal: f64, share: f64) -> f64 {
    rounded(value + (goal - value) * share)
}

/// The station nearest to `station` at which a marble does not roll straight off an open end.
pub fn clear_of_ends(road: &Road, station: f64) -> f64 {
    let Some(path) = road.path().filter(|path| !path.is_closed()) else { return station };
    let margin = RUN_UP.min(path.length() / 2.0);
    station.clamp(margin / 4.0, path.length() - margin)
}

pub fn station(road: &Road, node: usize) -> f64 {
    road.path().and_then(|path| path.node_station(node)).unwrap_or(0.0)
}

/// Where a node is in the world.
pub fn place(entry: &TrackEntry, road: &Road, node: usize) -> DVec3 {
    let position = DVec3::from(entry.nodes[node].position);
    match entry.follow_ground.then(|| road.at(station(road, node))) {
        Some(Ok(frame)) => position.with_y(frame.point[1]),
        _ => position,
    }
}

/// Metres along the track within which nodes should follow the one that is edited.
pub fn usual_reach(entry: &TrackEntry, road: &Road) -> f64 {
    let is_dense = road.length().is_some_and(|length| length < DENSE * entry.nodes.len() as f64);
    if is_dense { SPACING } else { 0.0 }
}

/// Calls `edit` with a node and those within `reach` metres of it, and a share that falls from 1 to 0.
pub fn around(entry: &mut TrackEntry, node: usize, reach: f64, edit: impl Fn(&mut Node, f64)) {
    let (count, mut shares) = (entry.nodes.len(), vec![(node, 1.0)]);
    let sides = if entry.closed { [(count - 1) / 2; 2] } else { [node, count - 1 - node] };
    for (steps, step) in sides.into_iter().zip([count - 1, 1]) {
        let (mut at, mut distance) = (node, 0.0);
        for _ in 0..steps {
            let from = DVec3::from(entry.nodes[at].position);
            at = (at + step) % count;
            distance += from.distance(entry.nodes[at].position.into());
            if distance >= reach {
                break;
            }
            shares.push((at, 0.5 + 0.5 * libm::cos(TAU / 2.0 * distance / reach)));
        }
    }
    for (at, share) in shares {
        edit(&mut entry.nodes[at], share);
    }
}

/// Moves a node with its Bézier handles.
pub fn shift(node: &mut Node, by: DVec3) {
    for point in node.handles.iter_mut().flatten().chain([&mut node.position]) {
        *point = tidy(DVec3::from(*point) + by);
    }
}

/// The node to insert as number `index`, and where in the world that is: halfway along the road
/// between its neighbours, or straight on from an open end.
pub fn newcomer(entry: &TrackEntry, road: &Road, index: usize) -> Result<(Node, DVec3)> {
    let (count, length) = (entry.nodes.len(), road.length().unwrap_or(0.0));
    if !entry.closed && index.is_multiple_of(count) {
        let (end, inner, station, way) = match index {
            0 => (0, 1, 0.0, -1.0),
            _ => (count - 1, count - 2, length, 1.0),
        };
        let mut node = entry.nodes[end];
        let step = DVec3::from(node.position).distance(entry.nodes[inner].position.into());
        let forward = DVec3::from(road.at(station)?.forward).with_y(0.0).normalize_or(DVec3::Z);
        let by = forward * way * step.clamp(SPACING / 3.0, SPACING);
        node.handles = None;
        shift(&mut node, by);
        return Ok((node, place(entry, road, end) + by));
    }
    let sides = [(index + count - 1) % count, index % count];
    let [before, after] = sides.map(|side| entry.nodes[side]);
    let end = if sides[1] == 0 { length } else { station(road, sides[1]) };
    let frame = road.at(station(road, sides[0]).midpoint(end))?;
    let mut point = DVec3::from(frame.point);
    if entry.follow_ground {
        point.y = before.position[1].midpoint(after.position[1]);
    }
    let mut node = Node::new(tidy(point)).bank(before.bank.midpoint(after.bank));
    node.width = before.width.or(after.width).map(|_| rounded(frame.width));
    Ok((node.variant(before.variant), frame.point.into()))
}

/// Nodes along a track that has none: all of it, or of an endless one the stretch near `place`.
pub fn trace(road: &Road, place: DVec3) -> Result<Vec<Node>> {
    let (start, length, spacing) = match road.length() {
        Some(length) => (0.0, length, SPACING / 4.0),
        None => (road.station_near(place.xz())? - TRACED / 4.0, TRACED, SPACING),
    };
    let spans = (length / spacing).ceil().max(4.0);
    let is_closed = road.path().is_some_and(|path| path.is_closed());
    let node = |index: usize| {
        let frame = road.at(start + length * index as f64 / spans)?;
        let level = DVec3::Y.cross(frame.forward.into()).normalize_or(frame.left.into());
        let bank = libm::atan2(-level.dot(frame.up.into()), level.dot(frame.left.into()));
        let [bank, width] = [bank.to_degrees(), frame.width].map(rounded);
        let node = Node::new(tidy(frame.point.into())).width(width).bank(bank.to_radians());
        Ok(node.variant(frame.variant))
    };
    (0..spans as usize + usize::from(!is_closed)).map(node).collect()
}

/// A loop around `center`. It follows gentle ground, and is level on steep ground or none.
pub fn oval(world: &World, center: DVec3) -> TrackEntry {
    let places = [0, 1, 2, 3, 4, 5, 6, 7].map(|step| {
        let (sin, cos) = libm::sincos(TAU * f64::from(step) / 8.0);
        center + DVec3::new(OVAL[0] * cos, 0.0, -OVAL[1] * sin)
    });
    let water = world.water_level().unwrap_or(f64::MIN);
    let grounds = places
        .map(|at| world.ground(at.x, at.z).map_or(center.y, |ground| ground.height.max(water)));
    let is_gentle = (0..8).all(|at| (grounds[at] - grounds[(at + 1) % 8]).abs() < GENTLE);
    let follows = is_gentle && world.ground(center.x, center.z).is_ok();
    // Nearer the top than the bottom, since a bridge has a view and a cutting has none.
    let level =
        (grounds.iter().sum::<f64>() / 8.0).midpoint(grounds.into_iter().fold(water, f64::max));
    let height = OVAL[2] + if follows { 0.0 } else { level };
    let mut entry = TrackEntry::new(places.map(|at| at.with_y(height).round()));
    (entry.closed, entry.follow_ground) = (true, follows);
    entry
}

#[cfg(test)]
mod tests {
    use yonder::files::WorldFile;

    use super::*;

    #[test]
    fn neighbours_within_reach_follow_less_and_less_across_the_start_of_a_loop() {
        let corners = [[0, 0], [10, 0], [20, 0], [20, 10], [10, 10], [0, 10]];
        let mut entry = TrackEntry::new(corners.map(|[x, z]| [x, 0, z].map(f64::from)));
        entry.closed = true;
        around(&mut entry, 0, 30.0, |node, share| shift(node, DVec3::Y * 4.0 * share));
        let heights: Vec<f64> = entry.nodes.iter().map(|node| node.position[1]).collect();
        assert_eq!(heights, [4.0, 3.0, 1.0, 0.0, 1.0, 3.0]);
    }

    #[test]
    fn a_traced_stretch_lies_on_the_endless_track_with_its_bank() {
        let file = WorldFile::preset("track").unwrap();
        let (mut world, mut entry) = (file.build().unwrap(), file.tracks()[0].clone());
        let endless = world.clone();
        let road = endless.track(0).unwrap();
        entry.nodes = trace(road, road.at(5000.0).unwrap().point.into()).unwrap();
        world.replace_track(0, entry.track().unwrap()).unwrap();
        for station in (44..72).map(|step| 100.0 * f64::from(step)) {
            let frame = road.at(station).unwrap();
            let edge = DVec3::from(frame.point) + DVec3::from(frame.left) * 6.0;
            let gap = world.nearest(edge, 1.0).unwrap().unwrap();
            assert!(gap.track.is_some() && gap.distance.abs() < 0.3, "{gap:?} at {station}");
        }
    }

    #[test]
    fn a_new_node_lies_on_the_road_or_carries_on_from_its_end() {
        let entry = TrackEntry::new([[0.0, 0.0, 0.0], [0.0, 0.0, 40.0], [0.0, 0.0, 140.0]]);
        let world = World::builder().track(entry.track().unwrap()).build().unwrap();
        let place = |index| newcomer(&entry, world.track(0).unwrap(), index).unwrap().0.position[2];
        assert_eq!([0, 1, 2, 3].map(place), [-40.0, 20.0, 90.0, 200.0]);
    }
}
