//! The files that paths stand for, and what their curves are called.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::AtPath;
use crate::formats::format::is_gz;
use crate::formats::read::registry;
use crate::{Error, Result};

const PROSE: [&str; 4] = ["readme.txt", "license.txt", "licence.txt", "copying.txt"];

/// For each file, given by its path from the folder that was asked for: the name for its curves, where its
/// stem would clash with another file's. That is the path, if need be with its extension.
pub(super) fn names(files: &[&Path]) -> Vec<Option<String>> {
    let bare =
        |path: &Path| if is_gz(path) { path.with_extension("") } else { path.to_owned() }.with_extension("");
    let stem = |path: &Path| PathBuf::from(bare(path).file_name().unwrap_or_default());
    let mut uses: HashMap<(bool, PathBuf), usize> = HashMap::new();
    for key in files.iter().flat_map(|file| [(true, stem(file)), (false, bare(file))]) {
        *uses.entry(key).or_default() += 1;
    }
    let name = |&file: &&Path| {
        let unique = if uses[&(false, bare(file))] > 1 { file.to_owned() } else { bare(file) };
        (uses[&(true, stem(file))] > 1).then(|| unique.to_string_lossy().into_owned())
    };
    files.iter().map(name).collect()
}

/// The files of known formats in a folder and below it, but for hidden ones and stores. Links to folders are
/// not followed. `warn` hears of the other files.
pub(super) fn files_in(folder: &Path, warn: &dyn Fn(String)) -> Result<Vec<PathBuf>> {
    let (mut pending, mut files, mut others) = (vec![folder.to_owned()], Vec::new(), Vec::new());
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder).at(&folder)? {
            let entry = entry.at(&folder)?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
            if name.starts_with('.') || path.join("MANIFEST").is_file() {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(path);
            } else if path.is_file() && registry::named(&path).is_some() && !PROSE.contains(&name.as_str()) {
                files.push(path);
            } else {
                others.push(path);
            }
        }
    }
    if let Some(first) = others.iter().min() {
        let plural = if others.len() == 1 { "" } else { "s" };
        warn(format!(
            "skipped {} file{plural} with no known format, such as {}",
            others.len(),
            first.display()
        ));
    }
    files.sort();
    if files.is_empty() {
        let reason = "the folder holds no .gpx, .geojson, .json, .wkt, .csv, .tsv or .txt file".to_owned();
        return Err(Error::Input { path: folder.to_owned(), line: None, reason });
    }
    Ok(files)
}
