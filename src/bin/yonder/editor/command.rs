//! What a key or a button of the editor asks for.

use egui::{Event, Key};
use glam::DVec3;
use yonder::files::TrackEntry;
use yonder::path::Variant;
use yonder::piece::Theme;

pub const VARIANTS: [(Variant, &str); 3] =
    [(Variant::Plain, "plain"), (Variant::WallLess, "wall-less"), (Variant::Grated, "grated")];
/// Metres: the widths that can be set here. A world file allows more.
pub const WIDTHS: [f64; 2] = [2.0, 60.0];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Command {
    /// Moves the selected node from where it was when the drag began.
    Move(DVec3),
    /// These four set a value of the selected node, in metres or degrees.
    Height(f64),
    Width(f64),
    Bank(f64),
    Variant(Variant),
    /// Adds a node with this number.
    Insert(usize),
    Delete,
    Theme(&'static str),
    Closed(bool),
    /// Gives nodes to a track that has none.
    Trace,
    NewTrack,
    RemoveTrack,
    NextTrack,
    Undo,
    Redo,
    Save,
    Drive,
}

/// The command of a key that is pressed, given the selected track and node.
pub fn of_key(event: &Event, selected: Option<(&TrackEntry, usize)>) -> Option<Command> {
    let &Event::Key { key, pressed: true, modifiers: held, .. } = event else { return None };
    match (key, held.command) {
        (Key::Z, true) => return Some(if held.shift { Command::Redo } else { Command::Undo }),
        (Key::Y, true) => return Some(Command::Redo),
        (Key::S, true) => return Some(Command::Save),
        (_, true) => return None,
        (Key::N, _) => return Some(Command::NewTrack),
        (Key::Enter, _) => return Some(Command::Drive),
        _ => {}
    }
    let (entry, index) = selected?;
    if key == Key::T {
        return Some(Command::Theme(next(Theme::NAMES, |name| *name == entry.theme)));
    }
    let node = entry.nodes.get(index)?;
    let width = node.width.unwrap_or(entry.width);
    let bank = |degrees: f64| (node.bank.to_degrees() + degrees).round();
    Some(match key {
        Key::I | Key::Insert => Command::Insert(index + 1),
        Key::X | Key::Delete | Key::Backspace => Command::Delete,
        Key::O => Command::Closed(!entry.closed),
        Key::V => Command::Variant(next(&VARIANTS, |(variant, _)| *variant == node.variant).0),
        Key::PageUp => Command::Height(node.position[1] + 1.0),
        Key::PageDown => Command::Height(node.position[1] - 1.0),
        Key::Plus | Key::Equals => Command::Width(width + 1.0),
        Key::Minus => Command::Width((width - 1.0).max(WIDTHS[0])),
        Key::Comma => Command::Bank(bank(-5.0)),
        Key::Period => Command::Bank(bank(5.0)),
        _ => return None,
    })
}

/// The choice after the present one, going round.
fn next<T: Copy>(choices: &[T], is_present: impl Fn(&T) -> bool) -> T {
    choices[choices.iter().position(is_present).map_or(0, |index| (index + 1) % choices.len())]
}
