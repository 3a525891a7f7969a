//! The demo in a real window, on an X server and a window manager of the test's own.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use glam::DVec3;

use crate::command::Folder;

/// Far more than a step takes on a busy machine with a software renderer.
const PATIENCE: Duration = Duration::from_secs(120);

/// A process that ends with the test, however that ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub struct Desktop {
    demo: Running,
    _manager: Running,
    _server: Running,
    display: String,
    /// The id of the demo's window.
    pub window: String,
}

impl Desktop {
    /// Runs `yonder` with `arguments` in `folder`, and waits for its first frame.
    pub fn open(folder: &Folder, arguments: &str) -> Self {
        let start =
            |command: &mut Command| Running(command.stdout(Stdio::piped()).spawn().unwrap());
        let screen = "-displayfd 1 -screen 0 800x600x24 -nolisten tcp -noreset".split(' ');
        let mut server = start(Command::new("Xvfb").args(screen).stderr(Stdio::null()));
        let first_line = |process: &mut Running| {
            BufReader::new(process.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap()
        };
        let display = format!(":{}", first_line(&mut server));
        let mut manager = Command::new("openbox");
        manager.args(["--startup", "echo ready"]).env("DISPLAY", &display).stderr(Stdio::null());
        let mut manager = start(&mut manager);
        first_line(&mut manager);
        let demo = start(folder.command(arguments).env("DISPLAY", &display).stderr(Stdio::piped()));
        let mut desktop =
            Self { demo, _manager: manager, _server: server, display, window: String::new() };
        desktop.wait_until("the first frame", |desktop| {
            desktop.window = desktop.xdotool("search --name ^Yonder.at");
            !desktop.window.is_empty()
        });
        desktop.on_window("windowactivate --sync", "");
        desktop
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        let mut command = Command::new("xdotool");
        let output = command.args(arguments.split_whitespace()).env("DISPLAY", &self.display);
        String::from_utf8(output.output().unwrap().stdout).unwrap().trim().into()
    }

    /// Runs an `xdotool` command with the demo's window before its other arguments.
    pub fn on_window(&self, command: &str, arguments: &str) -> String {
        self.xdotool(&format!("{command} {} {arguments}", self.window))
    }

    pub fn key(&self, key: &str) {
        self.xdotool(&format!("key {key}"));
    }

    pub fn title(&self) -> String {
        self.on_window("getwindowname", "")
    }

    /// Where the title says that the player is, to the metre.
    pub fn position(&self) -> DVec3 {
        let title = self.title();
        let numbers = title.trim_start_matches("Yonder at ").split([',', ' ']).take(3);
        DVec3::from_slice(&numbers.map(|number| number.parse().unwrap()).collect::<Vec<_>>())
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            if self.demo.0.try_wait().unwrap().is_some() && !is_done(self) {
                panic!("the demo ended before {what}: {:?}", self.output());
            }
            assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    /// The next line of standard error that contains `text`.
    pub fn remark(&mut self, text: &str) -> String {
        // Unbuffered, so that later lines stay in the pipe.
        let pipe = BufReader::with_capacity(1, self.demo.0.stderr.as_mut().unwrap());
        pipe.lines().map(Result::unwrap).find(|line| line.contains(text)).expect(text)
    }

    /// Waits for the demo to exit with 0, and gives its standard output and standard error.
    #[track_caller]
    pub fn finish(mut self) -> [String; 2] {
        self.wait_until("the exit", |desktop| desktop.demo.0.try_wait().unwrap().is_some());
        let output = self.output();
        assert!(self.demo.0.wait().unwrap().success(), "{output:?}");
        output
    }

    fn output(&mut self) -> [String; 2] {
        let Child { stdout, stderr, .. } = &mut self.demo.0;
        let pipes: [&mut dyn Read; 2] = [stdout.as_mut().unwrap(), stderr.as_mut().unwrap()];
        pipes.map(|pipe| std::io::read_to_string(pipe).unwrap())
    }
}
