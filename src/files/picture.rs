//! PNG and JPEG, with the size checked before any pixel is decoded.

use std::io::{self, Cursor};

use image::codecs::png::PngEncoder;
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageReader};

use super::input::{MIB, fault};
use crate::error::Result;
use crate::mesh::Texture;

/// The largest image file.
pub(super) const MAX_IMAGE_BYTES: u64 = 512 * MIB;
/// The most pixels in a texture or heightmap. Terrain tools export 2ⁿ + 1 a side.
pub(super) const MAX_PIXELS: usize = 8193 * 8193;

pub(super) fn decode_image(bytes: &[u8]) -> Result<DynamicImage> {
    let broken = |cause| fault(format_args!("is not a whole PNG or JPEG image: {cause}"));
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format();
    let decoder = reader
        .map_err(image::ImageError::from)
        .and_then(ImageReader::into_decoder)
        .map_err(broken)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_PIXELS as u64 {
        return Err(fault(format_args!(
            "is {width} × {height} pixels; the limit is as many as 8193 × 8193"
        )));
    }
    DynamicImage::from_decoder(decoder).map_err(broken)
}

/// Decodes one of a model's textures, out of the pixels that the model has left to spend.
pub(super) fn decode_texture(bytes: &[u8], pixels_spent: &mut usize) -> Result<Texture> {
    if *pixels_spent >= 4 * MAX_PIXELS {
        return Err(fault(
            "is past the limit for one model, which is as many pixels as four of 8193 × 8193",
        ));
    }
    let image = decode_image(bytes)?.into_rgba8();
    let pixels = image.as_raw().as_chunks::<4>().0.to_vec();
    *pixels_spent += pixels.len();
    Texture::new(image.width(), image.height(), pixels)
}

pub(super) fn encode_png(texture: &Texture) -> io::Result<Vec<u8>> {
    let [width, height] = texture.size();
    let pixels = texture.pixels().as_flattened();
    let mut bytes = Vec::new();
    PngEncoder::new(&mut bytes)
        .write_image(pixels, width, height, ExtendedColorType::Rgba8)
        .map_err(io::Error::other)?;
    Ok(bytes)
}
