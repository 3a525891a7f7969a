//! Text as editors and spreadsheets save it: any Unicode form or a code page, and any line end.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::input::{fault, fault_at, read_bytes};
use crate::error::Result;

const BYTE_ORDER_MARK: char = '\u{FEFF}';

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
    /// Any code page. Windows-1252 gives every byte a character, so the bytes survive a save.
    Legacy,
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
        _ => Encoding::Legacy,
    };
    let text = match encoding {
        Encoding::Utf8 => String::from_utf8_lossy(bytes),
        Encoding::Utf16Little => UTF_16LE.decode_without_bom_handling(bytes).0,
        Encoding::Utf16Big => UTF_16BE.decode_without_bom_handling(bytes).0,
        Encoding::Legacy => WINDOWS_1252.decode_without_bom_handling(bytes).0,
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
            Encoding::Legacy => match WINDOWS_1252.encode(&text) {
                (bytes, _, false) => bytes.into_owned(),
                _ => text.as_bytes().to_vec(),
            },
        }
    }
}
