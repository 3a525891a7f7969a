//! The handles drawn over the picture, and what dragging one means.

use egui::{Color32, Painter, Pos2, Stroke, vec2};
use glam::DVec3;

use super::camera::Projection;
use super::draft::{Draft, Selection};
use super::nodes;

/// Points: the radius of a handle, and how near the pointer must be to take it.
const RADIUS: f32 = 6.0;
const GRIP: f32 = 13.0;
/// Points between two nodes from which there is room for a handle that inserts another.
const ROOM: f32 = 44.0;
/// A drag near the horizon ends at this many times the distance that it began at.
const FARTHEST: f64 = 6.0;
const SELECTED: Color32 = Color32::from_rgb(255, 176, 32);
const OUTLINE: Color32 = Color32::from_black_alpha(200);

#[derive(Clone, Copy, PartialEq)]
pub struct Handle {
    pub selection: Selection,
    /// Whether it stands for a node that is yet to be inserted.
    pub is_new: bool,
    point: DVec3,
    place: Pos2,
}

/// The handles in the picture. Where nodes crowd, only some have one.
pub fn lay_out(draft: &Draft, projection: &Projection) -> Vec<Handle> {
    let mut handles = Vec::new();
    for (track, (entry, road)) in draft.tracks().enumerate() {
        let handle = |node: usize, is_new: bool, point: DVec3| {
            let place = projection.place(point)?;
            Some(Handle { selection: Selection { track, node }, is_new, point, place })
        };
        let count = entry.nodes.len();
        let own: Vec<_> =
            (0..count).map(|node| handle(node, false, nodes::place(entry, road, node))).collect();
        let mut last = None;
        for &handle in own.iter().flatten() {
            let has_room = last.is_none_or(|last| handle.place.distance(last) > 3.0 * RADIUS);
            if has_room || handle.selection == draft.selection() {
                handles.push(handle);
                last = Some(handle.place);
            }
        }
        if track != draft.selection().track || count < 2 {
            continue;
        }
        for index in usize::from(entry.closed)..=count {
            let sides = match (index % count, entry.closed) {
                (0, false) => [index.min(count - 1); 2],
                (after, _) => [index - 1, after],
            };
            let sides = sides.map(|side| own[side]);
            let new =
                sides.iter().any(Option::is_some).then(|| nodes::newcomer(entry, road, index));
            let new = new.and_then(|new| handle(index, true, new.ok()?.1));
            handles.extend(new.filter(|new| {
                sides.iter().flatten().all(|side| side.place.distance(new.place) > ROOM / 2.0)
            }));
        }
    }
    handles
}

/// The handle under the pointer.
pub fn pick(handles: &[Handle], pointer: Pos2) -> Option<Handle> {
    let distance = |handle: &Handle| handle.place.distance(pointer);
    let near = handles.iter().copied().filter(|handle| distance(handle) <= GRIP);
    near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

pub fn paint(painter: &Painter, handles: &[Handle], selection: Selection, hovered: Option<Handle>) {
    for &handle in handles {
        let is_selected = !handle.is_new && handle.selection == selection;
        let radius = RADIUS + if is_selected || hovered == Some(handle) { 2.0 } else { 0.0 };
        if handle.is_new {
            painter.circle_filled(handle.place, radius, OUTLINE);
            for arm in [vec2(0.6 * radius, 0.0), vec2(0.0, 0.6 * radius)] {
                let ends = [handle.place - arm, handle.place + arm];
                painter.line_segment(ends, Stroke::new(1.5, Color32::WHITE));
            }
            continue;
        }
        let fill = match handle.selection.track == selection.track {
            true if is_selected => SELECTED,
            true => Color32::WHITE,
            false => Color32::GRAY,
        };
        painter.circle(handle.place, radius, fill, Stroke::new(1.5, OUTLINE));
    }
}

/// A node that is held: it slides on the level plane through it, or up and down.
#[derive(Clone, Copy)]
pub struct Drag {
    handle: Handle,
    /// Where the pointer took it.
    grip: Pos2,
    is_vertical: bool,
    has_moved: bool,
}

impl Drag {
    pub fn new(handle: Handle, grip: Pos2, is_vertical: bool) -> Self {
        Self { handle, grip, is_vertical, has_moved: false }
    }

    /// How far the node has been moved, unless this is still only a click.
    pub fn offset(&mut self, projection: &Projection, pointer: Pos2) -> Option<DVec3> {
        self.has_moved |= pointer.distance(self.grip) > RADIUS / 2.0;
        let direction = projection.direction(self.handle.place + (pointer - self.grip));
        let to_node = self.handle.point - projection.eye;
        let normal = if self.is_vertical { to_node.with_y(0.0) } else { DVec3::Y };
        let (distance, most) =
            (to_node.dot(normal) / direction.dot(normal), FARTHEST * to_node.length());
        let offset = direction * if distance > 0.0 { distance.min(most) } else { most } - to_node;
        self.has_moved
            .then(|| if self.is_vertical { DVec3::Y * offset.y } else { offset.with_y(0.0) })
    }
}
