//! Drawing results as SVG.

mod canvas;
mod picture;

pub use picture::Plot;
