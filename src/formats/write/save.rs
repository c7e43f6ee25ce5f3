//! Replacing a user's file without ever losing what it held.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;

use crate::Error;
use crate::error::AtPath;
use crate::formats::format::is_gz;
use crate::store::{create_like, sync_folder};

/// More links in a row than this are a loop.
const MOST_LINKS: usize = 40;

/// Writes a file with `fill`, gzipped if its name ends in `.gz`.
///
/// What the file held stays until all is written and synced, and its permissions stay after. A link keeps
/// pointing at it. A device or a pipe is written through.
///
/// # Errors
/// [`Error::Io`], and any error of `fill`.
pub fn save<E: From<Error>>(
    path: impl AsRef<Path>,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let path = path.as_ref();
    let write = |file: &File| -> Result<(), E> {
        if is_gz(path) {
            let mut out = BufWriter::new(GzEncoder::new(file, flate2::Compression::default()));
            fill(&mut out)?;
            Ok(out
                .into_inner()
                .map_err(io::Error::from)
                .and_then(|mut packer| packer.try_finish())
                .at(path)?)
        } else {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            fill(&mut out)?;
            Ok(out.flush().at(path)?)
        }
    };
    let Some(target) = replaceable(path).at(path)? else {
        return write(&File::options().append(true).open(path).at(path)?);
    };
    let folder = target.parent().unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().make_in(folder, |draft| create_like(draft, &target, false));
    // The draft's name would only confuse.
    let draft = draft.map_err(|error| io::Error::from(error.kind())).at(path)?;
    write(draft.as_file())?;
    draft.as_file().sync_all().and_then(|()| Ok(draft.persist(&target)?)).at(path)?;
    // The file is whole, and some folders can be written to but not opened.
    let _ = sync_folder(folder);
    Ok(())
}

/// The plain file, or the free name, that a path leads to. `None` for anything else, and for a name such as
/// `/dev/stdout`, which stands for a file that another program has open.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut target = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = target.parent().unwrap_or(&target).canonicalize()?;
        match fs::symlink_metadata(&target) {
            _ if folder.starts_with("/proc") || folder == Path::new("/dev/fd") => return Ok(None),
            Ok(entry) if entry.is_symlink() => target = folder.join(fs::read_link(&target)?),
            Ok(entry) if !entry.is_file() => return Ok(None),
            _ => return Ok(Some(target)),
        }
    }
    Err(io::Error::other("its links go round in a loop"))
}
