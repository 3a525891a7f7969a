//! One frame of the demo: keys, then the player, then streaming, then the picture and its overlay.

mod editing;

use std::time::{Duration, Instant};

use egui_glow::EguiGlow;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::KeyCode;
use yonder::World;
use yonder::render::{Quality, Renderer, View};

use super::Options;
use super::display::Display;
use super::gamepad::Gamepad;
use super::input::Input;
use super::overlay::{self, Figures};
use super::reload::Watcher;
use crate::console;
use crate::editor::Editor;
use crate::failure::Outcome;
use crate::scene::Player;
use crate::stage::{Stage, Viewpoint, looks_of};
use crate::world_args::WorldArgs;

/// How long the first frame waits for the world. What is late after that streams in on screen.
const FIRST_WAIT: Duration = Duration::from_secs(2);
/// The most seconds that one frame plays, so that a stall does not throw the player ahead.
const LONGEST_FRAME: f64 = 0.25;
/// The viewer's detail, and the most pixels drawn, at low quality on a software renderer.
const SOFTWARE_LIMITS: (f64, f64) = (0.12, 480.0 * 270.0);
/// The same on a GPU.
const LOW_LIMITS: (f64, f64) = (0.6, 1920.0 * 1080.0);
/// The share of a shown timing that each frame replaces.
const SMOOTHING: f64 = 0.1;
/// Seconds between changes of the window's title.
const TITLE_INTERVAL: f64 = 0.5;

pub struct Game<'a> {
    // Fields are dropped in order, and these two need the display's context.
    renderer: Renderer,
    egui: EguiGlow,
    display: Display,
    stage: Stage,
    player: &'a mut Player,
    pub input: Input,
    gamepad: Gamepad,
    source: WorldArgs,
    watcher: Option<Watcher>,
    /// From when it is first opened.
    editor: Option<Editor>,
    /// What is wrong with the last save of the world file.
    error: Option<String>,
    figures: Figures,
    view: View,
    is_software: bool,
    shows_overlay: bool,
    is_hidden: bool,
    last_frame: Instant,
    /// Seconds for which the window has been showing frames.
    time: f64,
    time_limit: f64,
    pub is_over: bool,
}

impl<'a> Game<'a> {
    pub fn new(
        event_loop: &ActiveEventLoop,
        display: Display,
        world: &World,
        player: &'a mut Player,
        options: Options,
    ) -> Outcome<Self> {
        let mut looks = looks_of(world)?;
        looks.quality = options.quality.unwrap_or(Quality::Low);
        let renderer = display.renderer(looks)?;
        let is_software = renderer.is_software();
        let quality = options.quality.unwrap_or_else(|| {
            if !is_software {
                return Quality::High;
            }
            console::note("This is a software renderer, so the quality is low. G changes it.");
            Quality::Low
        });
        let stage = Stage::new(world.clone(), display.size())?;
        let mut game = Self {
            figures: Figures {
                frame_seconds: 0.0,
                stream_seconds: 0.0,
                stream: stage.streamer.stats(),
                render: renderer.stats(),
            },
            watcher: Watcher::new(options.source.clone())?,
            source: options.source,
            editor: None,
            renderer,
            egui: EguiGlow::new(event_loop, display.gl.clone(), None, None, true),
            display,
            stage,
            player,
            input: Input::default(),
            gamepad: Gamepad::listen(),
            error: None,
            view: View::Lit,
            is_software,
            shows_overlay: true,
            is_hidden: false,
            last_frame: Instant::now(),
            time: 0.0,
            time_limit: options.seconds.unwrap_or(f64::INFINITY),
            is_over: false,
        };
        game.set_quality(quality)?;
        let _ = game.stage.settle(&game.player.viewpoint(), FIRST_WAIT);
        game.last_frame = Instant::now();
        Ok(game)
    }

    /// Asks for the next frame. A hidden window gets none, so the game pauses and costs nothing.
    pub fn request_frame(&self) {
        if !self.is_hidden && !self.display.size().contains(&0) {
            self.display.window.request_redraw();
        }
    }

    pub fn handle(&mut self, event: &WindowEvent) -> Outcome {
        let was_captured = self.input.is_captured;
        let took = self.egui.on_window_event(&self.display.window, event).consumed;
        self.input.record(event, took);
        match event {
            WindowEvent::CloseRequested => self.quit(),
            WindowEvent::Destroyed => self.is_over = true,
            WindowEvent::Occluded(is_hidden) => self.is_hidden = *is_hidden,
            WindowEvent::Focused(true) => self.is_hidden = false,
            WindowEvent::Resized(_) => {
                self.display.fit_surface();
                self.set_quality(self.renderer.settings().quality)?;
            }
            WindowEvent::RedrawRequested if !self.is_over => self.frame()?,
            _ => {}
        }
        if self.input.is_captured != was_captured {
            self.display.capture_mouse(self.input.is_captured);
        }
        Ok(())
    }

    fn quit(&mut self) {
        match &mut self.editor {
            Some(editor) if editor.has_unsaved_work() => {
                editor.ask_before_quitting();
                self.display.window.set_minimized(false);
            }
            _ => self.is_over = true,
        }
    }

    fn frame(&mut self) -> Outcome {
        let elapsed =
            std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f64();
        let seconds = elapsed.min(LONGEST_FRAME);
        self.take_saved_world();
        if !self.is_asking() {
            self.obey_window_keys()?;
        }
        let viewpoint = self.edit(seconds).map_or_else(|| self.play(seconds), Ok)?;
        self.input.end_frame();
        self.stage.size = self.display.size();
        self.stage.waiting = self.is_editing().then(|| self.player.viewpoint().eye);

        let streaming = Instant::now();
        self.stage.stream(&viewpoint, &mut self.renderer)?;
        let figures = &mut self.figures;
        figures.stream_seconds +=
            (streaming.elapsed().as_secs_f64() - figures.stream_seconds) * SMOOTHING;
        figures.frame_seconds += (elapsed - figures.frame_seconds) * SMOOTHING;
        (figures.stream, figures.render) = (self.stage.streamer.stats(), self.renderer.stats());

        let mut frame = self.stage.frame(&viewpoint);
        (frame.view, frame.time) = (self.view, self.time);
        self.renderer.draw(&frame, None)?;
        self.draw_overlay();
        self.display.show_frame()?;

        if self.time == 0.0 || self.time % TITLE_INTERVAL < seconds {
            let at = self.player.position();
            let title =
                format!("Yonder at {:.0},{:.0},{:.0}{}", at.x, at.y, at.z, self.editor_state());
            self.display.window.set_title(&title);
        }
        self.time += seconds;
        self.is_over |= self.player.seconds() >= self.time_limit && !self.has_unsaved_work();
        Ok(())
    }

    /// The keys that work whatever else is going on.
    fn obey_window_keys(&mut self) -> Outcome {
        if self.input.was_pressed(KeyCode::Escape) {
            self.quit();
        }
        if self.input.was_pressed(KeyCode::KeyF) {
            self.display.toggle_full_screen();
        }
        if self.input.was_pressed(KeyCode::KeyL) {
            self.view = if self.view == View::Lit { View::Lod } else { View::Lit };
        }
        if self.input.was_pressed(KeyCode::KeyG) {
            let is_high = self.renderer.settings().quality == Quality::High;
            self.set_quality(if is_high { Quality::Low } else { Quality::High })?;
        }
        self.shows_overlay ^= self.input.was_pressed(KeyCode::KeyH);
        Ok(())
    }

    /// Moves the player through a frame, and says where to draw it from.
    fn play(&mut self, seconds: f64) -> Outcome<Viewpoint> {
        let (world, player, input) = (self.stage.world(), &mut *self.player, &mut self.input);
        input.is_captured ^= input.clicked;
        if input.was_pressed(KeyCode::KeyM) {
            player.change_body(world)?;
        }
        if input.was_pressed(KeyCode::KeyR) {
            player.restart(world)?;
        }
        match (input.was_pressed(KeyCode::KeyP), player.is_on_autopilot()) {
            (true, true) => player.stop_autopilot()?,
            (true, false) => player.start_autopilot(world, None)?,
            (false, _) => {}
        }
        let mut controls = input.controls();
        self.gamepad.add_to(&mut controls, seconds);
        if let Err(error) = player.advance(world, controls, seconds) {
            // Only the edge of the world stops a player, and that is no reason to close the window.
            console::note(format_args!("warning: {error}; starting again"));
            player.restart(world)?;
        }
        Ok(player.viewpoint())
    }

    fn draw_overlay(&mut self) {
        let is_editing = self.is_editing();
        self.egui.run(&self.display.window, |ui| {
            let context = ui.ctx();
            if let Some(editor) = &mut self.editor {
                editor.show(context, self.shows_overlay);
            }
            if self.shows_overlay && !is_editing {
                overlay::figures(context, &self.figures);
                overlay::controls(context, self.player);
                overlay::speed(context, self.player);
            }
            if let Some(message) = &self.error {
                overlay::error(context, message);
            }
        });
        self.egui.paint(&self.display.window);
    }

    fn take_saved_world(&mut self) {
        let Some(saved) = self.watcher.as_ref().and_then(Watcher::poll) else {
            return;
        };
        if saved.is_ok() && !self.editor_yields() {
            return;
        }
        let entered = saved.and_then(|world| self.enter(world).map_err(|error| error.to_string()));
        self.error = entered
            .err()
            .map(|message| format!("{message}\nThe last good world stays until that is mended."));
        match &self.error {
            Some(message) => console::note(format_args!("warning: {message}")),
            None => console::note("Reloaded the world."),
        }
    }

    fn enter(&mut self, world: World) -> yonder::Result<()> {
        let mut looks = self.renderer.settings();
        looks.snow_line = looks_of(&world)?.snow_line;
        self.player.enter(&world)?;
        self.stage.set_world(world);
        self.renderer.set_settings(looks)
    }

    /// Sets the effects, and the detail and resolution that go with them at this window size.
    fn set_quality(&mut self, quality: Quality) -> Outcome {
        let limits = match (quality, self.is_software) {
            (Quality::Low, true) => Some(SOFTWARE_LIMITS),
            (Quality::Low, false) => Some(LOW_LIMITS),
            _ => None,
        };
        self.stage.detail = limits.map(|(detail, _)| detail);
        let most_pixels = limits.map_or(f64::INFINITY, |(_, pixels)| pixels);
        let [width, height] = self.display.size().map(f64::from);
        let mut looks = self.renderer.settings();
        looks.quality = quality;
        looks.resolution = (most_pixels / (width * height)).sqrt().clamp(0.1, 1.0);
        Ok(self.renderer.set_settings(looks)?)
    }
}

impl Drop for Game<'_> {
    fn drop(&mut self) {
        self.egui.destroy();
    }
}
