//! What a reader and a writer have to agree on, so that a file reads back as it was written.

use quick_xml::escape::escape;

/// The property in which converters from GPX put the times of the vertices.
pub(super) const TIMES: &str = "coordTimes";
/// Marks a point that was exported as a curve. Other points are places.
pub(super) const ONE_VERTEX: &str = "oneVertexCurve";

/// In files that jaywalk wrote, a track's name is the curve's. Elsewhere it is only a title.
pub(super) const CREATOR: &str = "jaywalk";
/// The children of a track that are kept as properties, in the order that the schema wants.
pub(super) const PROPERTIES: [&str; 6] = ["name", "cmt", "desc", "src", "number", "type"];

/// Text for an XML element. Characters that XML cannot hold become U+FFFD.
pub(super) fn xml_text(text: &str) -> String {
    let is_illegal =
        |c: char| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    escape(text.replace(is_illegal, "\u{fffd}")).replace('\r', "&#13;")
}

/// Whether a spreadsheet would run this text, or a reader would change it.
pub(super) fn needs_guard(name: &str) -> bool {
    let bare = name.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@', '"']) || bare.trim() != bare
}
