//! The formats that can be read, and the choice among them.

use std::path::Path;

use super::syntax::Syntax;
use super::{geojson, gpx, table, wkt};
use crate::formats::format::has_extension;

const SYNTAXES: [&Syntax; 4] = [&gpx::SYNTAX, &geojson::SYNTAX, &wkt::SYNTAX, &table::SYNTAX];

/// The format that a file's name stands for.
pub(crate) fn named(path: &Path) -> Option<&'static Syntax> {
    SYNTAXES.into_iter().find(|syntax| has_extension(path, syntax.extensions))
}

/// The format of a file. Its start counts for more than its name, and what fits no other is a table.
pub(crate) fn detect(start: &str, path: &Path) -> &'static Syntax {
    let start = start.trim_start();
    let certain = SYNTAXES.into_iter().find(|syntax| (syntax.is_certain)(start));
    let likely = || SYNTAXES.into_iter().find(|syntax| (syntax.is_likely)(start));
    certain.or_else(|| named(path)).or_else(likely).unwrap_or(&table::SYNTAX)
}

pub(crate) fn is_table(start: &str, path: &Path) -> bool {
    detect(start, path).extensions == table::SYNTAX.extensions
}
