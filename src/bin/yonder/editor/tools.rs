//! Carries out the editor's commands.

use glam::{DVec3, Vec3Swizzles};
use yonder::Result;
use yonder::path::Node;

use super::camera::Projection;
use super::command::Command;
use super::draft::Selection;
use super::{Editor, Request, nodes};

/// Metres ahead at which the ground is looked for, and at which a track goes if there is none.
const SIGHT: [f64; 2] = [3000.0, 300.0];

impl Editor {
    /// A command that is refused changes nothing, and says why on the screen.
    pub(super) fn obey(&mut self, command: Command, projection: &Projection) {
        self.error = self.carry_out(command, projection).err().map(|error| error.to_string());
    }

    pub(super) fn select(&mut self, selection: Selection) {
        let is_other_track = selection.track != self.draft.selection().track;
        self.draft.select(selection);
        if is_other_track {
            self.reset_reach();
        }
    }

    pub(super) fn reset_reach(&mut self) {
        let selected = self.draft.selected();
        self.reach = selected.map_or(0.0, |(entry, road)| nodes::usual_reach(entry, road));
    }

    fn carry_out(&mut self, command: Command, projection: &Projection) -> Result<()> {
        let Selection { track, node } = self.draft.selection();
        match (command, self.draft.selected()) {
            (Command::Undo, _) => self.draft.undo()?,
            (Command::Redo, _) => self.draft.redo()?,
            (Command::Save, _) => self.save_with_care(false)?,
            (Command::NewTrack, _) => {
                self.draft
                    .add_track(nodes::oval(self.draft.world(), self.in_sight(projection)?))?;
                self.reset_reach();
            }
            (_, None) => {}
            (Command::RemoveTrack, _) => self.draft.remove_track()?,
            (Command::NextTrack, _) => {
                let track = (track + 1) % self.draft.tracks().count();
                self.select(Selection { track, node: 0 });
            }
            (Command::Theme(name), _) => self.draft.change(|entry| entry.theme = name.into())?,
            (Command::Drive, Some((entry, road))) => {
                let station = match entry.nodes.is_empty() {
                    true => road.station_near(self.in_sight(projection)?.xz())?,
                    false => nodes::station(road, node),
                };
                self.request =
                    Some(Request::Drive { track, station: nodes::clear_of_ends(road, station) });
            }
            (Command::Trace, Some((_, road))) => {
                let traced = nodes::trace(road, self.in_sight(projection)?)?;
                let closed = road.path().is_some_and(|path| path.is_closed());
                self.draft.change(|entry| {
                    (entry.nodes, entry.closed, entry.follow_ground) = (traced, closed, false);
                })?;
                self.reset_reach();
            }
            (_, Some((entry, _))) if entry.nodes.is_empty() => {}
            (Command::Closed(closed), _) => self.draft.change(|entry| entry.closed = closed)?,
            (Command::Delete, _) => self.draft.change(|entry| _ = entry.nodes.remove(node))?,
            (Command::Insert(index), Some((entry, road))) => {
                let (new, _) = nodes::newcomer(entry, road, index)?;
                self.draft.change(|entry| entry.nodes.insert(index, new))?;
                self.draft.select(Selection { track, node: index });
            }
            (Command::Move(by), _) => {
                self.reshape(|node, _, share| nodes::shift(node, by * share))?
            }
            (Command::Height(height), _) => self.reshape(|node, own, share| {
                nodes::shift(node, DVec3::Y * (height - own.position[1]) * share);
            })?,
            (Command::Width(width), Some((entry, _))) => {
                let usual = entry.width;
                self.reshape(|node, _, share| {
                    node.width = Some(nodes::toward(node.width.unwrap_or(usual), width, share));
                })?;
            }
            (Command::Bank(degrees), _) => self.reshape(|node, _, share| {
                node.bank = nodes::toward(node.bank.to_degrees(), degrees, share).to_radians();
            })?,
            (Command::Variant(variant), _) => self.reshape(|node, _, _| node.variant = variant)?,
        }
        Ok(())
    }

    /// Calls `edit` with each node within reach, the selected one as it was, and its share.
    fn reshape(&mut self, edit: impl Fn(&mut Node, &Node, f64)) -> Result<()> {
        let (index, reach) = (self.draft.selection().node, self.reach);
        self.draft.change(|entry| {
            let own = entry.nodes[index];
            nodes::around(entry, index, reach, |node, share| edit(node, &own, share));
        })
    }

    /// What is in the middle of the picture.
    fn in_sight(&self, projection: &Projection) -> Result<DVec3> {
        let (eye, forward) = (projection.eye, projection.forward());
        let hit = self.draft.world().ray(eye, forward, SIGHT[0])?;
        Ok(eye + forward * hit.map_or(SIGHT[1], |hit| hit.distance))
    }
}
