//! What a cell holds, by its looks.

use csv::StringRecord;

use crate::formats::conventions::needs_guard;
use crate::formats::read::number::{self, Decimal};
use crate::formats::read::{geojson, wkt};

/// A cell without its padding; empty if the row is too short.
#[inline]
pub(crate) fn cell(row: &StringRecord, column: usize) -> &str {
    let raw = row.get(column).unwrap_or_default();
    let is_plain = |byte: Option<&u8>| byte.is_none_or(|byte| matches!(byte, b'#'..=b'~'));
    if is_plain(raw.as_bytes().first()) && is_plain(raw.as_bytes().last()) {
        return raw;
    }
    // Padding before a quote keeps the splitter from seeing it as one.
    let trimmed = raw.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}');
    trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(trimmed)
}

pub(crate) fn is_missing(cell: &str) -> bool {
    matches!(cell, "" | "NA" | "N/A" | "n/a" | "#N/A" | "NULL" | "null" | "\\N")
}

pub(crate) fn is_number(text: &str) -> bool {
    text.len() < 400 && number::coordinate(text, Decimal::Either).is_ok()
}

pub(crate) fn is_geometry(text: &str) -> bool {
    (wkt::starts_geometry(text) && text.ends_with([')', 'Y', 'y']))
        || (geojson::starts_geometry(text) && text.ends_with([']', '}']))
}

/// A name, without the apostrophe that marks it as text.
pub(crate) fn unguarded(row: &StringRecord, column: usize) -> &str {
    let guarded = row.get(column).and_then(|raw| raw.strip_prefix('\''));
    guarded.filter(|name| needs_guard(name)).unwrap_or_else(|| cell(row, column))
}
