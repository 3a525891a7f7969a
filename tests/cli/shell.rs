//! Runs the command in a folder of its own.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use glam::DVec3;
use serde_json::Value;
use yonder::files::read_model;

pub struct Shell(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub output: String,
    pub remarks: String,
}

impl Shell {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `words` are parted by spaces. One that starts with `@` names a file in `YONDER_DATA`.
    pub fn command(&self, words: &str) -> Command {
        let data = || {
            PathBuf::from(std::env::var_os("YONDER_DATA").expect("YONDER_DATA names the folder"))
        };
        let word = |word: &str| {
            word.strip_prefix('@')
                .map_or(word.into(), |name| std::path::absolute(data().join(name)).unwrap())
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_yonder"));
        command.args(words.split(' ').map(word)).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// Asserts success.
    #[track_caller]
    pub fn run(&self, words: &str) -> Run {
        let run = finish(&mut self.command(words));
        assert_eq!(run.code, Some(0), "yonder {words}: {}", run.remarks);
        run
    }

    /// Asserts the exit code, that the message holds `cause`, and that nothing was printed or left.
    #[track_caller]
    pub fn fails(&self, words: &str, code: i32, cause: &str) {
        let files = || std::fs::read_dir(self.0.path()).unwrap().count();
        let (before, run) = (files(), finish(&mut self.command(words)));
        assert!(run.code == Some(code) && run.remarks.contains(cause), "yonder {words}: {run:?}");
        assert_eq!((run.output.as_str(), files()), ("", before), "yonder {words}");
    }

    /// The answers of `yonder probe WORLD`.
    #[track_caller]
    pub fn probe(&self, world: &str, input: impl AsRef<[u8]>) -> Vec<Value> {
        self.write("questions", input);
        let questions = std::fs::File::open(self.path("questions")).unwrap();
        let run = finish(self.command(&format!("probe {world}")).stdin(questions));
        assert_eq!(run.code, Some(0), "{}", run.remarks);
        run.output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The corners of each triangle of a model.
    pub fn triangles(&self, name: &str) -> Vec<[DVec3; 3]> {
        let model = read_model(self.path(name)).unwrap();
        let triangles = model.meshes.iter().flat_map(|mesh| {
            let corner = |index: u32| DVec3::from(mesh.positions[index as usize].map(f64::from));
            mesh.indices.triangles().map(move |triangle| triangle.map(corner))
        });
        triangles.collect()
    }

    /// The lowest and highest corner of a box around a model.
    pub fn bounds(&self, name: &str) -> [DVec3; 2] {
        read_model(self.path(name))
            .unwrap()
            .bounds()
            .unwrap()
            .map(|corner| corner.map(f64::from).into())
    }
}

pub fn finish(command: &mut Command) -> Run {
    let done = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: done.status.code(), output: text(done.stdout), remarks: text(done.stderr) }
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).unwrap()
    }
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
pub fn vector(value: &Value) -> DVec3 {
    DVec3::new(number(&value[0]), number(&value[1]), number(&value[2]))
}

#[track_caller]
pub fn assert_near(found: DVec3, expected: [f64; 3]) {
    assert!(found.distance(expected.into()) < 1e-3, "{found} is not {expected:?}");
}
