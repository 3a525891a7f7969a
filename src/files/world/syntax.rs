//! TOML itself: its size checked before it is parsed, and its errors explained.

use toml_edit::{Document, TomlError};
use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use crate::error::{Error, Result};
use crate::files::input::{check_limit, fault_at, quoted};
use crate::files::text::line_at;

/// Room for 100,000 nodes or edits. The parser keeps about 100 bytes for each.
const MAX_TOKENS: usize = 6_000_000;

pub(super) fn parse(text: &str) -> Result<Document<&str>> {
    let tokens = Source::new(text).lex().take(MAX_TOKENS + 1).count();
    check_limit(tokens, MAX_TOKENS, "words, spaces and marks")?;
    Document::parse(text).map_err(|error| explain(text, &error))
}

fn explain(text: &str, error: &TomlError) -> Error {
    let number = line_at(text, error.span().map_or(0, |span| span.start));
    let line = text.lines().nth(number - 1).unwrap_or_default().trim();
    let code = line.split('#').next().unwrap_or_default();
    let value = code.split_once('=').unwrap_or_default().1.trim();
    let is_numeric = |marks: &[u8]| {
        value.contains(|c: char| c.is_ascii_digit())
            && value.bytes().all(|byte| byte.is_ascii_digit() || marks.contains(&byte))
    };
    let advice = if code.contains(['“', '”', '„', '‘', '’']) {
        "; use straight quotes, as in \"text\""
    } else if code.contains(['\u{A0}', '\u{202F}', '\u{200B}', '\u{3000}']) {
        "; it holds a space that is not an ordinary one, so type the line again"
    } else if code.contains(['−', '–', '—']) {
        "; write a minus sign as -"
    } else if is_numeric(b"") && value.len() > 18 {
        "; put a number that large in quotes"
    } else if is_numeric(b"-+,. '") {
        "; write a number as 0.5 or 1200, with a decimal point and no grouping"
    } else if value.contains('\\') {
        "; write / between folders"
    } else {
        ""
    };
    let problem = error.message().trim().replace(char::is_control, " ");
    fault_at(number, format_args!("{} is not TOML: {problem}{advice}", quoted(line)))
}

/// Each comment, from its `#` to the end of its line.
pub(super) fn comments(text: &str) -> impl Iterator<Item = &str> {
    let tokens = Source::new(text).lex().filter(|token| token.kind() == TokenKind::Comment);
    tokens.map(|token| &text[token.span().start()..token.span().end()])
}
