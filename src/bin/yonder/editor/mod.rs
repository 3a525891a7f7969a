//! The track editor: a free camera, handles on the nodes, and a panel.

mod camera;
mod command;
mod draft;
mod handles;
mod nodes;
mod panel;
mod tools;

use std::path::Path;

use egui::{Context, CursorIcon, LayerId, PointerButton};
use glam::{DVec3, Vec3Swizzles};
use winit::keyboard::KeyCode;
use yonder::files::WorldFile;
use yonder::{Result, World};

use crate::console;
use crate::scene::Controls;
use crate::stage::Viewpoint;
use crate::window::input::Input;
use crate::window::overlay;
use camera::{Camera, Projection};
use command::Command;
use draft::{Draft, Selection};
use handles::{Drag, Handle};

/// Where a preset is saved, unless another name is typed.
const NEW_FILE: &str = "world.toml";
/// Metres from the player within which the editor opens on a node, and not on the player.
const NEARBY: f64 = 1500.0;

/// What the editor wants of the window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Request {
    Drive { track: usize, station: f64 },
    Quit,
}

#[derive(Clone, Copy, PartialEq)]
enum Question {
    Quit,
    Overwrite { then_quit: bool },
}

pub struct Editor {
    draft: Draft,
    /// `None` while the editor is closed.
    camera: Option<Camera>,
    /// Points that the wheel has turned since the camera last flew.
    scroll: f64,
    drag: Option<Drag>,
    /// Metres along the track within which nodes follow the one that is edited.
    reach: f64,
    /// Where to save.
    path: String,
    status: &'static str,
    /// Why the last command was refused.
    error: Option<String>,
    question: Option<Question>,
    /// Whether the question was there a frame ago. The key that raised it must not answer it.
    was_asking: bool,
    request: Option<Request>,
}

impl Editor {
    pub fn new(file: WorldFile) -> Result<Self> {
        Ok(Self {
            path: file.path().map_or(NEW_FILE.into(), |path| path.display().to_string()),
            draft: Draft::new(file)?,
            camera: None,
            scroll: 0.0,
            drag: None,
            reach: 0.0,
            status: "",
            error: None,
            question: None,
            was_asking: false,
            request: None,
        })
    }

    /// Opens on the node nearest to the player, which it puts in the middle of the picture.
    pub fn open(&mut self, player: DVec3, forward: DVec3) {
        let all = self.draft.tracks().enumerate().flat_map(|(track, (entry, road))| {
            let node = move |node| (Selection { track, node }, nodes::place(entry, road, node));
            (0..entry.nodes.len()).map(node)
        });
        let distance = |point: DVec3| point.xz().distance(player.xz());
        let nearest = all.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        let (selection, target) = nearest
            .filter(|&(_, point)| distance(point) < NEARBY)
            .unwrap_or((self.draft.selection(), player));
        self.draft.select(selection);
        self.reset_reach();
        self.camera = Some(Camera::over(target, forward));
    }

    /// Goes on from where `earlier` was, after the file has changed on disk.
    pub fn succeeding(mut self, earlier: &Self) -> Self {
        self.draft.select(earlier.draft.selection());
        Self { camera: earlier.camera, reach: earlier.reach, ..self }
    }

    /// Shows a problem until the next command.
    pub fn report(&mut self, problem: String) {
        console::note(format_args!("warning: {problem}"));
        self.error = Some(problem);
    }

    pub fn close(&mut self) {
        (self.camera, self.drag, self.error) = (None, None, None);
    }

    pub fn is_open(&self) -> bool {
        self.camera.is_some()
    }

    /// Whether a question is waiting, to which every key belongs.
    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.draft.has_unsaved_work()
    }

    /// Whether the file at `path` is as the editor last read or wrote it.
    pub fn knows(&self, path: &Path) -> bool {
        !self.draft.is_foreign(path)
    }

    /// Asks what to do with the unsaved work. [`Request::Quit`] follows, unless that is cancelled.
    pub fn ask_before_quitting(&mut self) {
        self.question.get_or_insert(Question::Quit);
    }

    pub fn take_request(&mut self) -> Option<Request> {
        self.request.take()
    }

    pub fn take_new_world(&mut self) -> Option<World> {
        self.draft.take_new_world()
    }

    /// Moves the camera through a frame, and says where to draw it from. `None` if it is closed.
    pub fn fly(&mut self, input: &Input, seconds: f64) -> Option<Viewpoint> {
        use KeyCode::*;
        let is_held = self.is_asking()
            || self.drag.is_some()
            || input.is_down(&[ControlLeft, ControlRight, SuperLeft, SuperRight]);
        let (camera, scroll) = (self.camera.as_mut()?, std::mem::take(&mut self.scroll));
        let (controls, push) = match is_held {
            true => (Controls::default(), [0.0; 2]),
            false => {
                let lift = f64::from(input.is_down(&[Space])) - f64::from(input.is_down(&[KeyC]));
                (input.controls(), [lift, scroll])
            }
        };
        camera.fly(self.draft.world(), controls, push, seconds);
        Some(camera.viewpoint())
    }

    /// Draws the editor over the picture, and obeys its keys and the pointer.
    pub fn show(&mut self, context: &Context, shows_keys: bool) {
        let is_asking = self.is_asking();
        if let Some(camera) = self.camera {
            let projection = camera.onto(context.viewport_rect());
            let is_typing = context.text_edit_focused();
            for command in self.show_panel(context) {
                self.obey(command, &projection);
            }
            if !is_asking {
                self.follow_pointer(context, &projection);
            }
            if !is_asking && !is_typing && self.drag.is_none() {
                for event in context.input(|input| input.events.clone()) {
                    let node = self.draft.selection().node;
                    let selected = self.draft.selected().map(|(entry, _)| (entry, node));
                    if let Some(command) = command::of_key(&event, selected) {
                        self.draft.end_gesture();
                        self.obey(command, &projection);
                    }
                }
            }
            if !context.input(|input| input.pointer.primary_down()) && !is_typing {
                self.drag = None;
                self.draft.end_gesture();
            }
            if shows_keys {
                panel::keys(context);
            }
        }
        if let Some(question) = self.question {
            self.ask(context, question);
        }
        self.was_asking = self.is_asking();
        if let Some(message) = &self.error {
            overlay::error(context, message);
        }
    }

    fn follow_pointer(&mut self, context: &Context, projection: &Projection) {
        let handles = handles::lay_out(&self.draft, projection);
        let is_clear =
            |place| context.layer_id_at(place).is_none_or(|id| id == LayerId::background());
        let under = |place| handles::pick(&handles, place).filter(|_| is_clear(place));
        let pointer = context.input(|input| input.pointer.latest_pos());
        let hovered = pointer.and_then(under).filter(|_| self.drag.is_none());
        let painter = context.layer_painter(LayerId::background());
        handles::paint(&painter, &handles, self.draft.selection(), hovered);
        if self.drag.is_some() || hovered.is_some() {
            context.set_cursor_icon(hovered.map_or(CursorIcon::Grabbing, |_| CursorIcon::Grab));
        }
        if pointer.is_some_and(is_clear) {
            self.scroll += f64::from(context.input(|input| input.smooth_scroll_delta.y));
        }

        // One by one: on a slow machine a whole drag can fall between two frames.
        let mut moved_to = None;
        for event in context.input(|input| input.events.clone()) {
            match event {
                egui::Event::PointerMoved(place) => moved_to = Some(place),
                egui::Event::PointerButton {
                    button: PointerButton::Primary,
                    pos,
                    pressed,
                    modifiers,
                } => {
                    self.drag_to(projection, pos);
                    if self.drag.take().is_some() {
                        self.draft.end_gesture();
                    }
                    if let Some(handle) = under(pos).filter(|_| pressed) {
                        self.take_hold(handle, projection);
                        self.drag = Some(Drag::new(handle, pos, modifiers.shift));
                    }
                    moved_to = None;
                }
                _ => {}
            }
        }
        if let Some(place) = moved_to {
            self.drag_to(projection, place);
        }
    }

    fn take_hold(&mut self, handle: Handle, projection: &Projection) {
        if handle.is_new {
            self.obey(Command::Insert(handle.selection.node), projection);
        } else {
            self.select(handle.selection);
        }
        self.draft.end_gesture();
    }

    fn drag_to(&mut self, projection: &Projection, place: egui::Pos2) {
        if let Some(offset) = self.drag.as_mut().and_then(|drag| drag.offset(projection, place)) {
            self.obey(Command::Move(offset), projection);
        }
    }

    fn ask(&mut self, context: &Context, question: Question) {
        let answer = match question {
            Question::Quit => {
                let text = format!("Save the changes to {} before quitting?", self.path);
                panel::ask(context, &text, &["Save", "Discard", "Cancel"])
            }
            Question::Overwrite { .. } => {
                let text =
                    format!("{} exists, and is not what was opened here. Overwrite it?", self.path);
                panel::ask(context, &text, &["Overwrite", "Cancel"])
            }
        };
        let Some(answer) = answer.filter(|_| self.was_asking) else { return };
        self.question = None;
        let outcome = match (question, answer) {
            (Question::Quit, 0) => self.save_with_care(true),
            (Question::Overwrite { then_quit }, 0) => self.save(then_quit),
            (Question::Quit, 1) => return self.request = Some(Request::Quit),
            _ => Ok(()),
        };
        self.error = outcome.err().map(|error| error.to_string());
    }

    /// Saves, unless that would lose a file or another program's changes to it: then it asks.
    fn save_with_care(&mut self, then_quit: bool) -> Result<()> {
        if self.knows(Path::new(&self.path)) {
            return self.save(then_quit);
        }
        self.question = Some(Question::Overwrite { then_quit });
        Ok(())
    }

    fn save(&mut self, then_quit: bool) -> Result<()> {
        self.draft.save(Path::new(&self.path))?;
        console::note(format_args!("Saved {}.", self.path));
        (self.status, self.request) = ("saved", then_quit.then_some(Request::Quit));
        Ok(())
    }
}
