//! What a format has to provide, to be written.

use std::io::{self, Write};

use crate::{Curve, Space};

pub(super) struct Layout {
    pub holds: fn(Space) -> bool,
    pub header: fn(&mut dyn Write, Space) -> io::Result<()>,
    /// Writes a curve under a name.
    pub curve: fn(&mut dyn Write, &str, &Curve) -> io::Result<()>,
    pub between: &'static str,
    pub footer: &'static str,
}
