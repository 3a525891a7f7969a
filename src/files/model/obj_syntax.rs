//! The statements of an OBJ file, checked line by line so that an error can name its line.

use std::borrow::Cow;

use super::{MAX_TRIANGLES, MAX_VERTICES};
use crate::error::Result;
use crate::files::input::{check_limit, fault, fault_at, quoted};

const MAX_POLYGON_CORNERS: usize = 10_000;
const MAX_LIBRARIES: usize = 256;

/// A face's corner, as places in [`Obj`]'s lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::files) struct Corner {
    pub position: u32,
    pub uv: Option<u32>,
    pub normal: Option<u32>,
}

pub(in crate::files) struct Face {
    pub corners: std::ops::Range<usize>,
    /// A place in `material_names`.
    pub material: usize,
    /// The smoothing group; 0 is flat.
    pub group: u32,
}

#[derive(Default)]
pub(in crate::files) struct Obj {
    pub positions: Vec<[f64; 3]>,
    /// In sRGB. Shorter than `positions` where the last ones have no colour.
    pub colors: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    pub corners: Vec<Corner>,
    pub faces: Vec<Face>,
    pub polylines: Vec<Vec<u32>>,
    pub libraries: Vec<String>,
    /// One for each `usemtl`, after an empty one for the faces before the first.
    pub material_names: Vec<String>,
    group: u32,
    triangles: usize,
}

/// Each statement's line, keyword and arguments. A backslash continues a statement.
pub(super) fn statements(text: &str) -> impl Iterator<Item = (usize, &str, Cow<'_, str>)> {
    let mut lines = (1..).zip(text.lines().map(str::trim));
    std::iter::from_fn(move || {
        let (number, line) = lines.find(|(_, line)| !line.is_empty() && !line.starts_with('#'))?;
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let mut rest = Cow::from(rest.trim_start());
        while rest.ends_with('\\') {
            rest.to_mut().pop();
            rest.to_mut().push(' ');
            rest.to_mut().push_str(lines.next().map_or("", |next| next.1));
        }
        Some((number, keyword, rest))
    })
}

fn words(arguments: &str) -> impl Iterator<Item = &str> {
    let before_comment = arguments.split('#').next();
    before_comment.unwrap_or_default().split_whitespace()
}

/// Up to `N` numbers and how many there were, which must be `least` or more.
pub(super) fn numbers<const N: usize>(arguments: &str, least: usize) -> Result<([f64; N], usize)> {
    let (mut values, mut count) = ([0.0; N], 0);
    for (value, word) in values.iter_mut().zip(words(arguments)) {
        // Some exporters follow the locale, and write a decimal comma.
        let parsed = word.parse().or_else(|_| word.replace(',', ".").parse());
        *value = parsed
            .ok()
            .filter(|value: &f64| value.abs() <= f32::MAX.into())
            .ok_or_else(|| fault(format_args!("{} is not a finite number", quoted(word))))?;
        count += 1;
    }
    if count < least {
        return Err(fault(format_args!(
            "has {count} numbers where {least} are needed; the file may be cut short"
        )));
    }
    Ok((values, count))
}

/// A place in a list of `count`, from a number that counts from 1, or back from the end.
fn place(word: &str, count: usize, list: &str) -> Result<u32> {
    let number: i64 = word
        .parse()
        .map_err(|_| fault(format_args!("{} is not the number of a {list}", quoted(word))))?;
    let place = if number < 0 { count as i64 + number } else { number - 1 };
    if !(0..count as i64).contains(&place) {
        return Err(fault(format_args!(
            "names {list} {number}, but {count} come before this line"
        )));
    }
    Ok(place as u32)
}

impl Obj {
    pub fn parse(text: &str) -> Result<Self> {
        let mut obj = Self::default();
        obj.material_names.push(String::new());
        for (line, keyword, arguments) in statements(text) {
            obj.add(keyword, &arguments).map_err(|problem| fault_at(line, problem))?;
        }
        Ok(obj)
    }

    fn add(&mut self, keyword: &str, arguments: &str) -> Result<()> {
        match keyword {
            "v" | "V" => {
                let ([x, y, z, red, green, blue], count) = numbers(arguments, 3)?;
                if count == 6 {
                    let full = if red.max(green).max(blue) > 1.5 { 255.0 } else { 1.0 };
                    self.colors.resize(self.positions.len(), [1.0; 3]);
                    self.colors.push([red, green, blue].map(|c| (c / full) as f32));
                }
                self.positions.push([x, y, z]);
            }
            "vt" | "VT" => {
                let ([u, v], _) = numbers(arguments, 1)?;
                self.uvs.push([u as f32, (1.0 - v) as f32]);
            }
            "vn" | "VN" => self.normals.push(numbers(arguments, 3)?.0.map(|c| c as f32)),
            "f" | "F" => self.add_face(arguments)?,
            "l" | "L" => {
                let points = words(arguments).map(|word| Ok(self.corner(word)?.position));
                let points = points.collect::<Result<Vec<_>>>()?;
                if points.len() < 2 {
                    return Err(fault("a line needs two points; the file may be cut short"));
                }
                self.polylines.push(points);
            }
            "s" | "S" => self.group = arguments.parse().unwrap_or((arguments == "on").into()),
            _ if keyword.eq_ignore_ascii_case("usemtl") => {
                self.material_names.push(arguments.to_owned())
            }
            _ if keyword.eq_ignore_ascii_case("mtllib")
                && !self.libraries.iter().any(|name| name == arguments) =>
            {
                self.libraries.push(arguments.to_owned());
                check_limit(self.libraries.len(), MAX_LIBRARIES, "material libraries")?;
            }
            // Skipping a vertex that lost its space would shift every index after it.
            _ if keyword.contains(|c: char| !(c.is_ascii_alphanumeric() || c == '_')) => {
                return Err(fault(format_args!("{} is not an OBJ statement", quoted(keyword))));
            }
            _ => {}
        }
        let longest = self.positions.len().max(self.uvs.len()).max(self.normals.len());
        check_limit(longest, MAX_VERTICES, "vertices")
    }

    fn corner(&self, word: &str) -> Result<Corner> {
        let mut parts = word.split('/');
        let position = place(parts.next().unwrap_or_default(), self.positions.len(), "vertex")?;
        let mut optional = |count, list| {
            let word = parts.next().filter(|word| !word.is_empty());
            word.map(|word| place(word, count, list)).transpose()
        };
        Ok(Corner {
            position,
            uv: optional(self.uvs.len(), "texture coordinate")?,
            normal: optional(self.normals.len(), "normal")?,
        })
    }

    fn add_face(&mut self, arguments: &str) -> Result<()> {
        let start = self.corners.len();
        for (count, word) in (1..).zip(words(arguments)) {
            check_limit(count, MAX_POLYGON_CORNERS, "corners in one face")?;
            self.corners.push(self.corner(word)?);
        }
        let corners = &self.corners[start..];
        let form = |corner: &Corner| (corner.uv.is_some(), corner.normal.is_some());
        if corners.len() < 3 || corners.iter().any(|corner| form(corner) != form(&corners[0])) {
            return Err(fault(
                "a face needs three or more corners, all of one form; the file may be cut short",
            ));
        }
        self.triangles += corners.len() - 2;
        self.faces.push(Face {
            corners: start..self.corners.len(),
            material: self.material_names.len() - 1,
            group: self.group,
        });
        check_limit(self.triangles, MAX_TRIANGLES, "triangles")
    }
}
