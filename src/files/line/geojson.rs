//! The longest line in a GeoJSON file.

use glam::DVec3;
use serde_json::Value;

use super::globe::Projection;
use super::shape::Survey;
use super::{MAX_POINTS, UpAxis};
use crate::error::{Result, WORLD_LIMIT};
use crate::files::input::{check_limit, fault, quoted};

/// A parsed value takes up to a hundred bytes, so they are counted first.
const MAX_VALUES: usize = 8 * MAX_POINTS;

#[derive(Default)]
struct Found {
    lines: Vec<Vec<DVec3>>,
    lone_points: Vec<DVec3>,
    count: usize,
}

pub(super) fn read(text: &str) -> Result<Survey> {
    let values = text.bytes().filter(|byte| b",[{".contains(byte)).count();
    check_limit(values, MAX_VALUES, "JSON values")?;
    let root: Value = serde_json::from_str(text)
        .map_err(|cause| fault(format_args!("is not whole JSON: {cause}")))?;
    if let Some(system) = root["crs"]["properties"]["name"].as_str()
        && !["CRS84", "4326", "4979"].iter().any(|name| system.to_uppercase().ends_with(name))
    {
        return Err(fault(format_args!(
            "is in the coordinate system {}; export it in longitude and latitude (WGS 84)",
            quoted(system)
        )));
    }
    let mut found = Found::default();
    found.visit(&root)?;
    if found.lines.is_empty() {
        found.lines.push(found.lone_points);
    }
    let mut survey = Survey {
        up: Some(UpAxis::Z),
        choices: vec![Projection::CHOICE.to_owned()],
        ..Survey::default()
    };
    let mut longest = -1.0;
    for line in found.lines.iter().filter(|line| !line.is_empty()) {
        let projection = Projection::at(line[0]);
        let points = line.iter().map(|&place| projection.apply(place));
        let points = points.collect::<Result<Vec<_>>>()?;
        let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        if length > longest {
            (longest, survey.points) = (length, points);
        }
    }
    if survey.points.is_empty() {
        return Err(fault("has no LineString, Polygon or Points with coordinates"));
    }
    if found.lines.len() > 1 {
        survey.choices.push(format!("took the longest of {} lines", found.lines.len()));
    }
    Ok(survey)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

impl Found {
    /// The depth is bounded by the JSON parser's limit of 128.
    fn visit(&mut self, object: &Value) -> Result<()> {
        let coordinates = &object["coordinates"];
        let kind = object["type"].as_str().unwrap_or_default().trim();
        match kind.to_ascii_lowercase().as_str() {
            "featurecollection" => {
                items(&object["features"]).iter().try_for_each(|one| self.visit(one))
            }
            "geometrycollection" => {
                items(&object["geometries"]).iter().try_for_each(|one| self.visit(one))
            }
            "feature" => self.visit(&object["geometry"]),
            "linestring" | "multipoint" => self.add_line(coordinates),
            "multilinestring" => items(coordinates).iter().try_for_each(|line| self.add_line(line)),
            "polygon" => self.add_line(&coordinates[0]),
            "multipolygon" => {
                items(coordinates).iter().try_for_each(|rings| self.add_line(&rings[0]))
            }
            "point" => self.position(coordinates).map(|point| self.lone_points.push(point)),
            _ => Ok(()),
        }
    }

    /// Maps cut a circuit into stretches: one that starts where the last ended continues it.
    fn add_line(&mut self, positions: &Value) -> Result<()> {
        let line = items(positions).iter().map(|position| self.position(position));
        let line = line.collect::<Result<Vec<_>>>()?;
        match self.lines.last_mut() {
            _ if line.is_empty() => {}
            Some(last) if last.last() == line.first() && last.last() != last.first() => {
                last.extend(&line[1..]);
            }
            _ => self.lines.push(line),
        }
        Ok(())
    }

    fn position(&mut self, position: &Value) -> Result<DVec3> {
        self.count += 1;
        check_limit(self.count, MAX_POINTS, "points")?;
        let number = |value: &Value| {
            let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
            number.filter(|number| number.abs() <= WORLD_LIMIT)
        };
        let height = if position[2].is_null() { Some(0.0) } else { number(&position[2]) };
        match (number(&position[0]), number(&position[1]), height) {
            (Some(longitude), Some(latitude), Some(height)) => {
                Ok(DVec3::new(longitude, latitude, height))
            }
            _ => Err(fault(format_args!(
                "point {} is {}, not [longitude, latitude] with an optional height",
                self.count,
                quoted(&position.to_string())
            ))),
        }
    }
}
