//! A gamepad through Linux's joystick device, which needs no library. Elsewhere none is ever found.

use std::fs::File;
use std::io::Read;
use std::sync::{Arc, Weak};
use std::time::Duration;

use glam::DVec2;
use parking_lot::Mutex;

use crate::scene::Controls;

const DEVICE: &str = "/dev/input/js0";
/// How often to look for a pad that has been plugged in.
const RETRY: Duration = Duration::from_secs(2);
/// The share of a stick's travel that counts as rest.
const DEAD_ZONE: f64 = 0.18;
/// Radians a second with the right stick all the way over.
const LOOK_RATE: f64 = 2.6;

#[derive(Debug, Clone, Copy, Default)]
struct State {
    axes: [f64; 5],
    buttons: [bool; 6],
    /// Accelerometers and some mice appear as joysticks too, and never press a button.
    is_in_use: bool,
}

impl State {
    /// Applies a `struct js_event`: time (4 bytes), value (2), kind, number.
    fn apply(&mut self, [.., low, high, kind, number]: [u8; 8]) {
        const BUTTON: u8 = 1;
        const AXIS: u8 = 2;
        const INITIAL: u8 = 0x80;
        let (value, number) = (i16::from_ne_bytes([low, high]), usize::from(number));
        self.is_in_use |= kind == BUTTON;
        match (kind & !INITIAL, self.buttons.get_mut(number), self.axes.get_mut(number)) {
            (BUTTON, Some(button), _) => *button = value != 0,
            (AXIS, _, Some(axis)) => *axis = f64::from(value) / f64::from(i16::MAX),
            _ => {}
        }
    }

    fn add_to(&self, controls: &mut Controls, seconds: f64) {
        if !self.is_in_use {
            return;
        }
        let stick = |x: f64, y: f64| {
            let tilt = DVec2::new(x, y);
            tilt.normalize_or_zero()
                * ((tilt.length() - DEAD_ZONE) / (1.0 - DEAD_ZONE)).clamp(0.0, 1.0)
        };
        let [left_x, left_y, _, right_x, right_y] = self.axes;
        let [south, east, _, _, _, right_shoulder] = self.buttons;
        controls.steer = (DVec2::from(controls.steer) + stick(left_x, -left_y)).into();
        controls.look =
            (DVec2::from(controls.look) + stick(right_x, right_y) * LOOK_RATE * seconds).into();
        controls.jump |= south;
        controls.hurry |= east || right_shoulder;
    }
}

pub struct Gamepad(Arc<Mutex<State>>);

impl Gamepad {
    pub fn listen() -> Self {
        let state = Arc::default();
        if cfg!(target_os = "linux") {
            let shared = Arc::downgrade(&state);
            // With no thread there is no gamepad, and the keys still work.
            let _ = std::thread::Builder::new().name("gamepad".into()).spawn(move || {
                while shared.strong_count() > 0 {
                    if let Ok(device) = File::open(DEVICE) {
                        read_events(device, &shared);
                    }
                    std::thread::sleep(RETRY);
                }
            });
        }
        Self(state)
    }

    /// Adds what the pad asks for in a frame of `seconds`.
    pub fn add_to(&self, controls: &mut Controls, seconds: f64) {
        self.0.lock().add_to(controls, seconds);
    }
}

fn read_events(mut device: impl Read, shared: &Weak<Mutex<State>>) {
    let mut event = [0; 8];
    while let Some(state) = shared.upgrade() {
        if device.read_exact(&mut event).is_err() {
            // An unplugged pad lets go of everything.
            *state.lock() = State::default();
            return;
        }
        state.lock().apply(event);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn controls_after(events: &[(u8, u8, i16)]) -> Controls {
        let (mut state, mut controls) = (State::default(), Controls::default());
        for &(kind, number, value) in events {
            let [low, high] = value.to_ne_bytes();
            state.apply([9, 9, 9, 9, low, high, kind, number]);
        }
        state.add_to(&mut controls, 0.5);
        controls
    }

    #[test]
    fn sticks_steer_and_look_once_a_button_has_been_pressed() {
        let sticks = [(2, 1, -32_767), (2, 3, 32_767), (0x81, 1, 0), (2, 200, 5)];
        assert_eq!(controls_after(&sticks), Controls::default());
        let expected = Controls { steer: [0.0, 1.0], look: [1.3, 0.0], jump: true, hurry: false };
        assert_eq!(controls_after(&[&sticks[..], &[(1, 0, 1)]].concat()), expected);
    }

    #[test]
    fn a_stick_near_rest_does_nothing() {
        assert_eq!(controls_after(&[(1, 0, 0), (2, 0, 4000)]), Controls::default());
    }
}
