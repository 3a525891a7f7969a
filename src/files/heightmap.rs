//! Heightmaps: 8- and 16-bit PNG, raw `.r16`, and SRTM `.hgt`.

use std::path::Path;

use super::input::{MIB, check_limit, extension, fault, in_file, read_bytes};
use super::picture::{MAX_IMAGE_BYTES, MAX_PIXELS, decode_image};
use crate::error::{Error, Result, check_range};
use crate::terrain::Elevation;

/// Metres in a degree of latitude, on a sphere of the Earth's mean radius.
const DEGREE: f64 = 111_195.08;
/// What SRTM writes where it has no height.
const SRTM_VOID: i16 = i16::MIN;
/// Samples along the side of an SRTM tile, at three arc-seconds and at one.
const SRTM_SIDES: [usize; 2] = [1201, 3601];
const IMAGE_SPACING: f64 = 10.0;
const IMAGE_HEIGHTS: [f64; 2] = [0.0, 500.0];

/// What a heightmap's file does not say about itself.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct HeightmapSettings {
    /// Metres between samples along X and Z. By default 10, and for `.hgt` the true spacing at the
    /// latitude in its name. Too small: every hill is a cliff.
    pub spacing: Option<[f64; 2]>,
    /// The heights in metres of black and of white, within ±10⁵; by default 0 and 500. An `.hgt`
    /// file holds metres, and takes none. Too far apart: an 8-bit image shows terraces.
    pub heights: Option<[f64; 2]>,
    /// Samples in a row of a raw file that is not square. A wrong count shears the land.
    pub columns: Option<usize>,
}

impl HeightmapSettings {
    pub(super) fn check(&self) -> Result<()> {
        for height in self.heights.into_iter().flatten() {
            check_range("heights", height, -1e5..=1e5)?;
        }
        for metres in self.spacing.into_iter().flatten() {
            check_range("spacing", metres, 0.01..=1e5)?;
        }
        check_range("columns", self.columns.unwrap_or(2), 2..=16_385).map(drop)
    }
}

/// Reads a `.png`, a little-endian 16-bit `.r16` or `.raw`, or an SRTM `.hgt`. North is the top.
///
/// Transparent pixels and SRTM voids are filled in. The limit is as many samples as 8193 × 8193.
pub fn read_heightmap(path: impl AsRef<Path>, settings: &HeightmapSettings) -> Result<Elevation> {
    let path = path.as_ref();
    settings.check()?;
    let bytes = in_file(path, || read_bytes(path, max_bytes(path)))?;
    Ok(decode_heightmap(path, &bytes, settings)?.0)
}

pub(super) fn max_bytes(path: &Path) -> u64 {
    match extension(path).as_str() {
        "png" => MAX_IMAGE_BYTES,
        _ => (2 * MAX_PIXELS as u64).next_multiple_of(MIB),
    }
}

/// The elevation in the bytes of the file at `path`, and the number of its samples.
pub(super) fn decode_heightmap(
    path: &Path,
    bytes: &[u8],
    settings: &HeightmapSettings,
) -> Result<(Elevation, usize)> {
    let ending = extension(path);
    let [black, white] = settings.heights.unwrap_or(IMAGE_HEIGHTS);
    if ending == "hgt" && settings.heights.is_some() {
        return Err(Error::invalid("heights", "is of no use for an .hgt file, which holds metres"));
    }
    let height = |level: u16| (black + (white - black) * f64::from(level) / 65_535.0) as f32;
    in_file(path, || {
        let mut spacing = [IMAGE_SPACING; 2];
        let (columns, heights): (_, Vec<_>) = match ending.as_str() {
            "png" => {
                let image = decode_image(bytes)?.into_luma_alpha16();
                let heights = image.pixels().map(|pixel| match pixel.0 {
                    [_, 0] => f32::NAN,
                    [level, _] => height(level),
                });
                (image.width() as usize, heights.collect())
            }
            "r16" | "raw" => {
                let (columns, samples) = split_raw(bytes, settings.columns)?;
                (columns, samples.iter().map(|&pair| height(u16::from_le_bytes(pair))).collect())
            }
            "hgt" => {
                let (columns, samples) = split_raw(bytes, settings.columns)?;
                if settings.spacing.is_none() {
                    spacing = srtm_spacing(path, samples.len() / columns.max(1), columns)?;
                }
                let heights = samples.iter().map(|&pair| match i16::from_be_bytes(pair) {
                    SRTM_VOID => f32::NAN,
                    metres => metres.into(),
                });
                (columns, heights.collect())
            }
            _ => return Err(fault("is not a heightmap: it must end in .png, .r16, .raw or .hgt")),
        };
        let rows = heights.len() / columns.max(1);
        let spacing = settings.spacing.unwrap_or(spacing);
        Ok((Elevation::new(columns, rows, heights, spacing)?, columns * rows))
    })
}

/// The length of a row, and the two bytes of each sample.
fn split_raw(bytes: &[u8], columns: Option<usize>) -> Result<(usize, &[[u8; 2]])> {
    let (samples, size) = (bytes.as_chunks::<2>().0, bytes.len());
    check_limit(samples.len(), MAX_PIXELS, "samples")?;
    let side = samples.len().isqrt();
    match columns {
        None if 2 * side * side == size => Ok((side, samples)),
        None => Err(fault(format_args!(
            "has {size} bytes, which is not a square of 16-bit samples; \
             it is cut short, or it needs `columns`"
        ))),
        Some(columns) if size % 2 == 0 && samples.len().is_multiple_of(columns) => {
            Ok((columns, samples))
        }
        Some(columns) => Err(fault(format_args!(
            "has {size} bytes, which is not whole rows of {columns} 16-bit samples; \
             it is cut short, or `columns` is wrong"
        ))),
    }
}

/// A tile spans one degree each way, and is named for its south-west corner, as in `N46E007`.
fn srtm_spacing(path: &Path, rows: usize, columns: usize) -> Result<[f64; 2]> {
    if !SRTM_SIDES.contains(&rows) || columns < 2 {
        return Err(fault(format_args!(
            "has {rows} rows, but an SRTM tile has 1201 or 3601; it is cut short, or it needs `spacing`"
        )));
    }
    let name = path.file_name().unwrap_or_default().as_encoded_bytes().to_ascii_uppercase();
    let latitude = name.windows(4).find_map(|part| match *part {
        [side @ (b'N' | b'S'), tens @ b'0'..=b'8', ones @ b'0'..=b'9', b'E' | b'W'] => {
            let degrees = f64::from(10 * (tens - b'0') + (ones - b'0'));
            Some(if side == b'N' { degrees } else { -degrees })
        }
        _ => None,
    });
    let latitude = latitude.unwrap_or_else(|| {
        let path = path.display();
        log::warn!("{path}: the name gives no latitude, as N46E007.hgt does, so it is laid out as at the equator");
        0.0
    });
    let across = DEGREE * libm::cos((latitude + 0.5).to_radians());
    Ok([across / (columns - 1) as f64, DEGREE / (rows - 1) as f64])
}
