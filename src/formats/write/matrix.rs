//! A matrix of distances as a file.

use std::io::{self, Write};
use std::path::Path;

use super::csv::quoted;
use super::save;
use crate::error::AtPath;
use crate::formats::format::has_extension;
use crate::{Error, Matrix, Result};

impl Matrix<'_> {
    /// Writes a file, as [`save`](crate::formats::save) does: NumPy's `.npy` with the distances alone, or `.csv` with the
    /// names in the first row and column.
    ///
    /// # Errors
    /// [`Error::Invalid`] for another name, and [`Error::Io`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        Matrix::check_name(path)?;
        save(path, |out| {
            if has_extension(path, &["npy"]) { self.write_npy(out) } else { self.write_csv(out) }.at(path)
        })
    }

    /// Whether [`Matrix::save`] will take a file's name, to be known before the work is done.
    ///
    /// # Errors
    /// [`Error::Invalid`].
    #[doc(hidden)]
    pub fn check_name(path: impl AsRef<Path>) -> Result<()> {
        let reason = || format!("the name {} must end in .npy or .csv", path.as_ref().display());
        if has_extension(path.as_ref(), &["npy", "csv"]) {
            Ok(())
        } else {
            Err(Error::invalid("format", reason()))
        }
    }

    fn write_npy(&self, out: &mut dyn Write) -> io::Result<()> {
        let shape = format!(
            "{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}), }}",
            self.rows.len(),
            self.columns.len()
        );
        // Version 1.0, with a header of 118 bytes, so that the numbers start at a multiple of 64.
        out.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
        writeln!(out, "{shape:117}")?;
        self.distances.iter().try_for_each(|distance| out.write_all(&distance.to_le_bytes()))
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "curve")?;
        self.columns.iter().try_for_each(|name| write!(out, ",{}", quoted(name)))?;
        let mut distances = self.distances.iter();
        for name in &self.rows {
            write!(out, "\n{}", quoted(name))?;
            distances
                .by_ref()
                .take(self.columns.len())
                .try_for_each(|distance| write!(out, ",{distance:?}"))?;
        }
        writeln!(out)
    }
}
