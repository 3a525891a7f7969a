//! Runs the `yonder` command in a folder of its own, with no display.

use std::process::{Command, Output};

use tempfile::TempDir;

pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yonder"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    /// Standard output and standard error of a call that must exit with `code`.
    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> [String; 2] {
        texts(self.command(arguments).output().unwrap(), code)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn picture(&self, name: &str) -> image::RgbImage {
        image::open(self.0.path().join(name)).unwrap().into_rgb8()
    }

    pub fn is_empty(&self) -> bool {
        self.0.path().read_dir().unwrap().next().is_none()
    }
}

#[track_caller]
pub fn texts(output: Output, code: i32) -> [String; 2] {
    let texts = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{}", texts[1]);
    texts
}
