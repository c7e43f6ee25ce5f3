//! Single geometries in their several spellings, as files and the cells of tables have them.

pub(super) mod json;
pub(super) mod json_scan;
pub(super) mod polyline;
mod shapes;
pub(super) mod wkb;
pub(super) mod wkt;

pub(super) use shapes::Shapes;
