//! The track editor's place in a frame: opening and leaving it, and what it asks of the window.

use winit::keyboard::KeyCode;

use super::Game;
use crate::editor::{Editor, Request};
use crate::failure::{Failure, Outcome};
use crate::scene::Player;
use crate::stage::Viewpoint;
use crate::world_args::Start;

impl Game<'_> {
    pub(super) fn is_editing(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::is_open)
    }

    pub(super) fn is_asking(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::is_asking)
    }

    pub(super) fn has_unsaved_work(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::has_unsaved_work)
    }

    /// For the end of the window's title.
    pub(super) fn editor_state(&self) -> String {
        let states = [
            (self.is_editing(), " (editing)"),
            (self.has_unsaved_work(), " (unsaved)"),
            (self.is_asking(), " (asking)"),
        ];
        states.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text).collect()
    }

    /// Runs the editor for a frame. Gives where to draw from, unless the player is to move.
    pub(super) fn edit(&mut self, seconds: f64) -> Option<Viewpoint> {
        // Whatever goes wrong here must not close the window on unsaved work.
        if let Err(Failure::Usage(message) | Failure::Failed(message)) = self.obey_editor() {
            self.error = Some(message);
        }
        let editor = self.editor.as_mut()?;
        let paused = editor.is_asking().then(|| self.player.viewpoint());
        let viewpoint = editor.fly(&self.input, seconds).or(paused);
        self.input.is_captured &= viewpoint.is_none();
        viewpoint
    }

    fn obey_editor(&mut self) -> Outcome {
        let toggles = self.input.was_pressed(KeyCode::KeyE) && !self.is_asking();
        if toggles && self.editor.is_none() {
            self.editor = Some(Editor::new(self.source.open()?)?);
        }
        let Some(editor) = &mut self.editor else { return Ok(()) };
        if let Some(world) = editor.take_new_world() {
            self.stage.set_world(world);
        }
        match editor.take_request() {
            Some(Request::Quit) => self.is_over = true,
            Some(Request::Drive { track, station }) => {
                editor.close();
                let start = Start::Track(station);
                self.player.take_place(Player::on(self.stage.world(), track, start)?);
            }
            None if toggles && editor.is_open() => {
                editor.close();
                self.player.enter(self.stage.world())?;
            }
            None if toggles => editor.open(self.player.position(), self.player.viewpoint().forward),
            None => {}
        }
        Ok(())
    }

    /// Tells the editor that the world file was saved. Returns whether to take the file's world.
    pub(super) fn editor_yields(&mut self) -> bool {
        let (Some(editor), Some(path)) = (&mut self.editor, self.source.file()) else {
            return true;
        };
        if editor.knows(path) {
            self.error = None;
            return false;
        }
        if editor.has_unsaved_work() {
            editor.report(format!("{} has changed. The unsaved edits stay.", path.display()));
            return false;
        }
        let successor = self.source.open().ok().and_then(|file| Editor::new(file).ok());
        self.editor = successor.map(|successor| successor.succeeding(editor));
        true
    }
}
