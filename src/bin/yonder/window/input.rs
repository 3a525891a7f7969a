//! Keys and mouse, gathered between two frames. Keys are named by their place, so WASD is the same
//! shape on every layout.

use glam::DVec2;
use winit::event::{MouseButton, WindowEvent};
use winit::keyboard::{KeyCode, PhysicalKey};

use crate::scene::Controls;

/// Radians of turn for each count of the mouse.
const MOUSE_SENSITIVITY: f64 = 0.0025;

#[derive(Default)]
pub struct Input {
    held: Vec<KeyCode>,
    /// Keys that went down since the last frame, even if they are up again.
    pressed: Vec<KeyCode>,
    mouse: DVec2,
    is_dragging: bool,
    /// Whether the left button went down since the last frame, outside the overlay.
    pub clicked: bool,
    /// Whether the mouse turns the view with no button held.
    pub is_captured: bool,
}

impl Input {
    /// Notes an event. Of one that the overlay `took`, only a release counts.
    pub fn record(&mut self, event: &WindowEvent, took: bool) {
        match event {
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => {
                let PhysicalKey::Code(key) = event.physical_key else {
                    return;
                };
                if !event.state.is_pressed() {
                    self.held.retain(|held| *held != key);
                } else if !took && !self.held.contains(&key) {
                    self.held.push(key);
                    self.pressed.extend((!is_synthetic).then_some(key));
                }
            }
            WindowEvent::MouseInput { state, button, .. } => match button {
                MouseButton::Left => self.clicked |= state.is_pressed() && !took,
                MouseButton::Right => self.is_dragging = state.is_pressed() && !took,
                _ => {}
            },
            WindowEvent::Focused(false) => *self = Self::default(),
            _ => {}
        }
    }

    pub fn move_mouse(&mut self, counts: DVec2) {
        if (self.is_captured || self.is_dragging) && counts.is_finite() {
            self.mouse += counts;
        }
    }

    /// Whether the key went down since the last frame.
    pub fn was_pressed(&self, key: KeyCode) -> bool {
        self.pressed.contains(&key)
    }

    /// Whether any of the keys is down, or was for a moment.
    pub fn is_down(&self, keys: &[KeyCode]) -> bool {
        self.held.iter().chain(&self.pressed).any(|key| keys.contains(key))
    }

    pub fn controls(&self) -> Controls {
        use KeyCode::*;
        let axis =
            |more: &[_], less: &[_]| f64::from(self.is_down(more)) - f64::from(self.is_down(less));
        Controls {
            steer: [
                axis(&[KeyD, ArrowRight], &[KeyA, ArrowLeft]),
                axis(&[KeyW, ArrowUp], &[KeyS, ArrowDown]),
            ],
            look: (self.mouse * MOUSE_SENSITIVITY).into(),
            jump: self.is_down(&[Space]),
            hurry: self.is_down(&[ShiftLeft, ShiftRight]),
        }
    }

    pub fn end_frame(&mut self) {
        self.pressed.clear();
        (self.mouse, self.clicked) = (DVec2::ZERO, false);
    }
}
