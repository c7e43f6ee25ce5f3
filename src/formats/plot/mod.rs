//! Drawing results as SVG.

mod canvas;
mod picture;
mod results;

pub use picture::Plot;
