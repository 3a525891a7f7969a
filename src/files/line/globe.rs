//! Longitude and latitude as metres, on the plane that touches the WGS 84 ellipsoid at the start.

use glam::DVec3;

use crate::error::Result;
use crate::files::input::fault;

const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
/// Metres from the start at which the plane shortens lengths by half a percent.
const FARTHEST: f64 = 600_000.0;

/// Turns (longitude, latitude, height) into (east, north, height), measured from the first place.
pub(super) struct Projection {
    origin: DVec3,
    east: DVec3,
    north: DVec3,
}

fn earth_centred(place: DVec3) -> DVec3 {
    let (sin_lon, cos_lon) = libm::sincos(place.x.to_radians());
    let (sin_lat, cos_lat) = libm::sincos(place.y.to_radians());
    let radius = EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
    radius
        * DVec3::new(cos_lat * cos_lon, cos_lat * sin_lon, (1.0 - ECCENTRICITY_SQUARED) * sin_lat)
}

impl Projection {
    pub const CHOICE: &str = "longitude and latitude became metres from the first point";

    pub fn at(place: DVec3) -> Self {
        let (sin_lon, cos_lon) = libm::sincos(place.x.to_radians());
        let (sin_lat, cos_lat) = libm::sincos(place.y.to_radians());
        Self {
            origin: earth_centred(place),
            east: DVec3::new(-sin_lon, cos_lon, 0.0),
            north: DVec3::new(-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
        }
    }

    pub fn apply(&self, place: DVec3) -> Result<DVec3> {
        let DVec3 { x: longitude, y: latitude, z: height } = place;
        if longitude.abs() > 360.0 || latitude.abs() > 90.0 {
            return Err(fault(format_args!(
                "({longitude}, {latitude}) is not a longitude and a latitude in degrees"
            )));
        }
        let offset = earth_centred(place) - self.origin;
        if offset.length() > FARTHEST {
            return Err(fault(format_args!(
                "({longitude}, {latitude}) is {:.0} km from the first point; the limit is {} km",
                offset.length() / 1e3,
                FARTHEST / 1e3
            )));
        }
        Ok(DVec3::new(offset.dot(self.east), offset.dot(self.north), height))
    }
}
