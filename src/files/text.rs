//! Text as editors and spreadsheets save it: any Unicode form or a code page, and any line end.

use std::borrow::Cow;
use std::path::Path;

use chardetng::EncodingDetector;
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::input::{fault, fault_at, read_bytes};
use crate::error::Result;

const BYTE_ORDER_MARK: char = '\u{FEFF}';
/// How much of a text its code page is judged by.
const SAMPLE_LINES: usize = 64;
const SAMPLE_LINE_BYTES: usize = 1 << 16;

/// How a text was stored, so that it can be saved the same way.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Storage {
    encoding: Encoding,
    marked: bool,
    crlf: bool,
}

#[derive(Debug, Clone, Copy, Default)]
enum Encoding {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    Legacy(&'static encoding_rs::Encoding),
}

/// The text of a file, with `\n` line ends.
pub(super) fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, limit)?)?.0)
}

/// Decodes a file's bytes, and gives the text `\n` line ends.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, Storage)> {
    let encoding = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(fault("is UTF-32; save it as UTF-8"));
        }
        [b'P', b'K', 3, 4, ..] => {
            return Err(fault(
                "is a zip archive or a workbook; unpack it, or save the sheet as CSV",
            ));
        }
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, _, 0, ..] => Encoding::Utf16Little,
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, 0, ..] => Encoding::Utf16Big,
        [0xEF, 0xBB, 0xBF, ..] => Encoding::Utf8,
        _ if str::from_utf8(bytes).is_ok() => Encoding::Utf8,
        _ => Encoding::Legacy(code_page(bytes)),
    };
    let text = match encoding {
        Encoding::Utf8 => String::from_utf8_lossy(bytes),
        Encoding::Utf16Little => UTF_16LE.decode_without_bom_handling(bytes).0,
        Encoding::Utf16Big => UTF_16BE.decode_without_bom_handling(bytes).0,
        Encoding::Legacy(page) => page.decode_without_bom_handling(bytes).0,
    };
    let storage = Storage {
        encoding,
        marked: text.starts_with(BYTE_ORDER_MARK),
        crlf: text.contains("\r\n"),
    };
    // Old tools end a file with Ctrl-Z.
    let text = text.trim_start_matches(BYTE_ORDER_MARK);
    let mut text = text.trim_end_matches('\u{1A}').to_owned();
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
        text = text.replace('\r', "\n");
    }
    match text.find('\0') {
        Some(offset) => Err(fault_at(
            line_at(&text, offset),
            "holds a zero byte, so this is not a text file, or it is damaged",
        )),
        None => Ok((text, storage)),
    }
}

/// The likeliest code page in which the bytes survive a save. In Windows-1252 any bytes do.
fn code_page(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = EncodingDetector::new();
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    for line in lines.take(SAMPLE_LINES) {
        detector.feed(&line[..line.len().min(SAMPLE_LINE_BYTES)], false);
    }
    let page = detector.guess(None, false);
    let text = page.decode_without_bom_handling(bytes).0;
    // Degree signs and hard spaces carry meaning, and alone are too few to show a language.
    let is_marks = bytes.iter().all(|byte| byte.is_ascii() || b"\xA0\xB0\x92\x96".contains(byte));
    if !is_marks && page.encode(&text).0 == bytes { page } else { WINDOWS_1252 }
}

/// The line, counted from 1, that a byte offset lies on.
pub(super) fn line_at(text: &str, offset: usize) -> usize {
    let before = text.bytes().take(offset);
    1 + before.filter(|&byte| byte == b'\n').count()
}

impl Storage {
    /// The bytes of `text` stored this way, or in UTF-8 if a code page cannot hold it.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mut text = Cow::from(text);
        if self.crlf {
            text = text.replace('\n', "\r\n").into();
        }
        if self.marked {
            text.to_mut().insert(0, BYTE_ORDER_MARK);
        }
        match self.encoding {
            Encoding::Utf8 => text.as_bytes().to_vec(),
            Encoding::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Encoding::Legacy(page) => match page.encode(&text) {
                (bytes, _, false) => bytes.into_owned(),
                _ => text.as_bytes().to_vec(),
            },
        }
    }
}
