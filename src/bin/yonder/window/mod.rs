//! The demo's window: its event loop, and the parts that a frame is made of.

mod display;
mod game;
mod gamepad;
pub mod input;
pub mod overlay;
pub mod reload;

use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;
use yonder::World;
use yonder::render::Quality;

use crate::failure::{Failure, Outcome};
use crate::scene::Player;
use crate::world_args::WorldArgs;
use display::Display;
use game::Game;

pub struct Options {
    pub size: [u32; 2],
    /// `None` picks one to suit the driver.
    pub quality: Option<Quality>,
    /// Seconds of play after which to quit.
    pub seconds: Option<f64>,
    /// Where the world came from, to load it again.
    pub source: WorldArgs,
}

/// Why no window could be opened.
pub struct NoWindow(pub String);

/// Plays until the window is closed.
pub fn run(world: &World, player: &mut Player, options: Options) -> Outcome<Result<(), NoWindow>> {
    let event_loop = match EventLoop::new() {
        Ok(event_loop) => event_loop,
        Err(error) => return Ok(Err(NoWindow(display::explain(&error)))),
    };
    let mut app = App { waiting: Some((world, player, options)), game: None, outcome: Ok(Ok(())) };
    event_loop.run_app(&mut app).map_err(Failure::failed)?;
    app.outcome
}

struct App<'a> {
    /// What the game starts from, until the system lets a window be opened.
    waiting: Option<(&'a World, &'a mut Player, Options)>,
    game: Option<Game<'a>>,
    outcome: Outcome<Result<(), NoWindow>>,
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some((world, player, options)) = self.waiting.take() else {
            return;
        };
        match Display::open(event_loop, options.size) {
            Ok(display) => match Game::new(event_loop, display, world, player, options) {
                Ok(game) => self.game = Some(game),
                Err(failure) => self.outcome = Err(failure),
            },
            Err(cause) => self.outcome = Ok(Err(cause)),
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if let Some(game) = &mut self.game
            && let Err(failure) = game.handle(&event)
        {
            (self.game, self.outcome) = (None, Err(failure));
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(game), DeviceEvent::MouseMotion { delta }) = (&mut self.game, event) {
            game.input.move_mouse(delta.into());
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        event_loop.set_control_flow(ControlFlow::Wait);
        match &self.game {
            Some(game) if !game.is_over => game.request_frame(),
            _ => event_loop.exit(),
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // GL objects have to go while the connection to the display is still open.
        self.game = None;
    }
}
