//! Centre lines of tracks, from CSV, GeoJSON and OBJ polylines.

mod columns;
mod geojson;
mod globe;
mod number;
mod polyline;
mod shape;
mod table;

use std::path::Path;

use super::input::{MIB, extension, fault, in_file, read_bytes};
use super::text::decode;
use crate::error::Result;
use crate::path::Node;

pub(super) const MAX_BYTES: u64 = 128 * MIB;
pub(super) const MAX_POINTS: usize = 1_000_000;

/// The axis of a file's coordinates that points up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpAxis {
    /// Yonder's own frame: the coordinates are kept.
    Y,
    /// X is east and Y is north, so (x, y, z) becomes (x, z, −y).
    Z,
}

/// The middle of a track as a file gives it, in Yonder's frame.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CenterLine {
    /// Two or more points. None repeats the one before it, and a loop's last is not its first.
    pub points: Vec<[f64; 3]>,
    /// Metres across at each point, or empty.
    pub widths: Vec<f64>,
    /// Radians by which the left edge is raised at each point, or empty.
    pub banks: Vec<f64>,
    /// Whether the last point leads on to the first.
    pub closed: bool,
    /// The number of points in the file, repeats included.
    pub points_read: usize,
    /// What the reader had to decide, such as which way is up, a phrase each.
    pub choices: Vec<String>,
}

impl CenterLine {
    /// Reads GeoJSON (`.geojson`, `.json`), an OBJ polyline (`.obj`), or else a table such as CSV.
    ///
    /// With no `up`, the axis is found from the slopes, and it is an error if they leave it open.
    /// The limits are 128 MiB and a million points.
    pub fn read(path: impl AsRef<Path>, up: Option<UpAxis>) -> Result<Self> {
        let path = path.as_ref();
        Self::decode(path, &in_file(path, || read_bytes(path, MAX_BYTES))?, up)
    }

    /// Reads the bytes of the file at `path`.
    pub(super) fn decode(path: &Path, bytes: &[u8], up: Option<UpAxis>) -> Result<Self> {
        in_file(path, || {
            let ending = extension(path);
            if matches!(ending.as_str(), "glb" | "gltf" | "gpx" | "kml" | "toml" | "xls") {
                return Err(fault("is not a centre line: give CSV, GeoJSON or an OBJ polyline"));
            }
            let (text, _) = decode(bytes)?;
            let survey = match ending.as_str() {
                "geojson" | "json" => geojson::read(&text)?,
                "obj" => polyline::read(&text)?,
                _ => columns::read(&table::Table::parse(&text)?)?,
            };
            survey.into_center_line(up)
        })
    }

    /// Its points with their widths and banks, for [`Path::through`](crate::path::Path::through).
    pub fn nodes(&self) -> Vec<Node> {
        let node = |(index, &point): (usize, &[f64; 3])| Node {
            width: self.widths.get(index).copied(),
            ..Node::new(point).bank(self.banks.get(index).copied().unwrap_or(0.0))
        };
        self.points.iter().enumerate().map(node).collect()
    }

    /// Metres along straight lines through the points, and back to the first if it is closed.
    pub fn length(&self) -> f64 {
        let next = self.points.iter().cycle().skip(1);
        let steps = self.points.iter().zip(next);
        let steps = steps.take(self.points.len().saturating_sub((!self.closed).into()));
        steps.map(|(&from, &to)| glam::DVec3::from(from).distance(to.into())).sum()
    }
}
