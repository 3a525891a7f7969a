//! The editor's panel of settings, its list of keys, and its questions.

use egui::{Align2, Button, Context, DragValue, RichText, Slider, SliderClamping, Ui};
use yonder::files::TrackEntry;
use yonder::piece::Theme;
use yonder::track::Road;

use super::Editor;
use super::command::{Command, VARIANTS, WIDTHS};
use crate::window::overlay;

/// Points.
const WIDTH: f32 = 236.0;
/// The most warnings of a path that are listed.
const WARNINGS: usize = 3;

pub fn keys(context: &Context) {
    let rows = [
        ("Drag", "move a node"),
        ("Shift+drag", "raise or lower it"),
        ("WASD, wheel", "fly"),
        ("Space, C", "fly up, down"),
        ("Right drag", "look"),
        ("I, X", "insert, delete"),
        ("Ctrl+Z, Ctrl+Y", "undo, redo"),
        ("Ctrl+S", "save"),
        ("Enter", "drive it"),
        ("E", "leave the editor"),
    ];
    overlay::table(context, Align2::LEFT_BOTTOM, &rows);
}

/// Asks in a box over everything else, and gives the number of the answer once there is one.
/// Enter gives the first, Esc the last, and each has the key of its first letter.
pub fn ask(context: &Context, question: &str, answers: &[&str]) -> Option<usize> {
    let modal = egui::Modal::new(egui::Id::unique("question")).show(context, |ui| {
        ui.set_max_width(340.0);
        ui.label(RichText::new(question).size(15.0).strong());
        ui.add_space(8.0);
        let buttons = ui.horizontal(|ui| {
            let clicks: Vec<bool> = answers.iter().map(|text| ui.button(*text).clicked()).collect();
            clicks.iter().position(|&clicked| clicked)
        });
        buttons.inner
    });
    let pressed = |wanted: egui::Key| {
        let is_press = |event: &egui::Event| matches!(*event, egui::Event::Key { key, pressed: true, repeat: false, .. } if key == wanted);
        context.input(|input| input.events.iter().any(is_press))
    };
    let by_letter = |text: &&str| egui::Key::from_name(&text[..1]).is_some_and(pressed);
    (modal.inner.or(answers.iter().position(by_letter)))
        .or(pressed(egui::Key::Enter).then_some(0))
        .or(pressed(egui::Key::Escape).then_some(answers.len() - 1))
}

/// Collects what is clicked.
struct Form(Vec<Command>);

impl Editor {
    pub(super) fn show_panel(&mut self, context: &Context) -> Vec<Command> {
        let mut form = Form(Vec::new());
        let window = egui::Window::new("Track editor").anchor(Align2::RIGHT_TOP, [-12.0, 12.0]);
        window.resizable(false).default_width(WIDTH).show(context, |ui| {
            let (selection, tracks) = (self.draft.selection(), self.draft.tracks().count());
            if let Some((entry, road)) = self.draft.selected() {
                form.track(ui, entry, road, [selection.track + 1, tracks]);
                ui.separator();
                form.node(ui, entry, selection.node, &mut self.reach);
            } else {
                ui.label("This world has no track yet.");
            }
            ui.separator();
            ui.horizontal(|ui| {
                form.button(ui, true, "New track", Command::NewTrack);
                form.button(ui, tracks > 0, "Remove", Command::RemoveTrack);
                form.button(ui, tracks > 0, "Drive it", Command::Drive);
            });
            ui.add(egui::TextEdit::singleline(&mut self.path).desired_width(WIDTH));
            ui.horizontal(|ui| {
                form.button(ui, self.draft.can_undo(), "Undo", Command::Undo);
                form.button(ui, self.draft.can_redo(), "Redo", Command::Redo);
                form.button(ui, !self.path.trim().is_empty(), "Save", Command::Save);
                ui.weak(if self.draft.has_unsaved_work() { "unsaved" } else { self.status });
            });
        });
        form.0
    }
}

impl Form {
    fn button(&mut self, ui: &mut Ui, is_enabled: bool, text: &str, command: Command) {
        self.0.extend(ui.add_enabled(is_enabled, Button::new(text)).clicked().then_some(command));
    }

    fn choice(&mut self, ui: &mut Ui, is_chosen: bool, text: &str, command: Command) {
        let clicked = ui.selectable_label(is_chosen, text).clicked();
        self.0.extend((clicked && !is_chosen).then_some(command));
    }

    fn track(&mut self, ui: &mut Ui, entry: &TrackEntry, road: &Road, [number, count]: [usize; 2]) {
        ui.horizontal(|ui| {
            let length = road.length().map_or("endless".into(), |length| format!("{length:.0} m"));
            ui.strong(format!("Track {number} of {count}, {length}"));
            if count > 1 {
                self.button(ui, true, "Next", Command::NextTrack);
            }
        });
        ui.horizontal(|ui| {
            for &name in Theme::NAMES {
                self.choice(ui, entry.theme == name, name, Command::Theme(name));
            }
            let mut closed = entry.closed;
            if !entry.nodes.is_empty() && ui.checkbox(&mut closed, "closed loop").changed() {
                self.0.push(Command::Closed(closed));
            }
        });
        for warning in road.path().iter().flat_map(|path| path.warnings()).take(WARNINGS) {
            ui.colored_label(ui.visuals().warn_fg_color, warning.to_string());
        }
    }

    fn node(&mut self, ui: &mut Ui, entry: &TrackEntry, index: usize, reach: &mut f64) {
        let Some(node) = entry.nodes.get(index) else {
            ui.label("This track has no nodes to drag. Trace it to give it some.");
            return self.button(ui, true, "Trace it", Command::Trace);
        };
        ui.horizontal(|ui| {
            ui.strong(format!("Node {} of {}", index + 1, entry.nodes.len()));
            self.button(ui, true, "Insert", Command::Insert(index + 1));
            self.button(ui, true, "Delete", Command::Delete);
        });
        egui::Grid::new("node").show(ui, |ui| {
            let mut height = node.position[1];
            ui.label("height");
            let suffix = if entry.follow_ground { " m over the ground" } else { " m" };
            let field = DragValue::new(&mut height).speed(0.1).max_decimals(2).suffix(suffix);
            self.0.extend(ui.add(field).changed().then_some(Command::Height(height)));
            ui.end_row();
            let width = slider(ui, "width", node.width.unwrap_or(entry.width), WIDTHS, " m");
            self.0.extend(width.map(Command::Width));
            let bank = slider(ui, "bank", node.bank.to_degrees(), [-90.0, 90.0], "°");
            self.0.extend(bank.map(Command::Bank));
            *reach = slider(ui, "reach", *reach, [0.0, 500.0], " m").unwrap_or(*reach);
        });
        ui.horizontal(|ui| {
            for (variant, name) in VARIANTS {
                self.choice(ui, node.variant == variant, name, Command::Variant(variant));
            }
        });
    }
}

/// A row of a grid. Gives the new value if it was changed.
fn slider(ui: &mut Ui, name: &str, mut value: f64, range: [f64; 2], unit: &str) -> Option<f64> {
    ui.label(name);
    let slider = Slider::new(&mut value, range[0]..=range[1]).clamping(SliderClamping::Edits);
    let changed = ui.add(slider.max_decimals(1).suffix(unit)).changed();
    ui.end_row();
    changed.then_some(value)
}
