//! Saying what is wrong with a file.

/// Why a file cannot be read. The reader adds where.
pub(crate) type Fault = String;

pub(crate) const NO_CURVE: &str = "the file holds no curve";

/// The deepest nesting of elements, arrays or brackets in any file.
pub(crate) const DEEPEST: usize = 128;

/// A piece of a file, short and harmless enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}
