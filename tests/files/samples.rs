//! Small files for the tests to read, and a folder to put them in.

use std::fmt::Debug;
use std::io::Cursor;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use glam::Vec3;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use yonder::mesh::{Material, Mesh, Model, Texture, Transparency};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

/// Runs the same cases every time.
pub fn seeded(cases: u32) -> TestRunner {
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    })
}

/// Asserts an error whose message holds each of `parts`.
#[track_caller]
pub fn assert_says<T: Debug>(result: yonder::Result<T>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

/// Whether `run` logs a warning that holds `text`, which no other test may log.
pub fn warns_of(text: &str, run: impl FnOnce()) -> bool {
    struct Log(Mutex<String>);
    impl log::Log for Log {
        fn enabled(&self, _: &log::Metadata) -> bool {
            true
        }
        fn log(&self, record: &log::Record) {
            *self.0.lock().unwrap() += &record.args().to_string();
        }
        fn flush(&self) {}
    }
    static LOG: Log = Log(Mutex::new(String::new()));
    if log::set_logger(&LOG).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
    run();
    LOG.0.lock().unwrap().contains(text)
}

/// The same text in each encoding and with each line end that editors save.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    vec![
        text.into(),
        windows.clone().into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.chars().map(|c| u8::try_from(c).expect("Latin-1")).collect(),
    ]
}

pub fn png(image: impl Into<image::DynamicImage>) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// A textured square with every attribute, under a glass triangle with none.
pub fn tile() -> Model {
    let mut paint = Material::colored("paint", [0.5, 0.25, 1.0]);
    paint.texture = Some(Texture::new(2, 1, vec![[255, 0, 0, 255], [0, 0, 255, 128]]).unwrap());
    let mut square = Mesh::default();
    square.positions = vec![[-1.0, 0.0, 0.0], [-1.0, 0.0, 4.0], [1.0, 0.0, 4.0], [1.0, 0.0, 0.0]];
    square.normals = vec![[0.0, 1.0, 0.0]; 4];
    square.uvs = vec![[0.0, 0.0], [0.0, 2.0], [1.0, 2.0], [1.0, 0.25]];
    square.colors = vec![[0.2, 0.4, 0.6, 1.0]; 4];
    square.tangents = vec![[1.0, 0.0, 0.0, -1.0]; 4];
    square.indices = [[0, 1, 2], [0, 2, 3]].into_iter().collect();
    square.material = Some(Arc::new(paint));
    let mut glass = Material::colored("glass", [0.0, 0.5, 0.5]);
    (glass.color[3], glass.transparency) = (0.25, Transparency::Blend);
    let mut triangle = Mesh::default();
    triangle.positions = vec![[0.0, 1.0, 0.0], [0.0, 1.0, 1.0], [1.0, 1.0, 0.0]];
    triangle.normals = vec![[0.0, 1.0, 0.0]; 3];
    triangle.indices.push([0, 1, 2]);
    triangle.material = Some(Arc::new(glass));
    [square, triangle].into_iter().collect()
}

/// Each triangle's area along its normal, with the normal of its first corner.
pub fn faces(model: &Model) -> Vec<(Vec3, Vec3)> {
    let faces = model.meshes.iter().flat_map(|mesh| {
        mesh.indices.triangles().map(|triangle| {
            let [a, b, c] = triangle.map(|i| Vec3::from(mesh.positions[i as usize]));
            ((b - a).cross(c - a) / 2.0, mesh.normals[triangle[0] as usize].into())
        })
    });
    faces.collect()
}
