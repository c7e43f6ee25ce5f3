//! `jaywalk import`: one thread parses, the others build indices, and this one writes.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use crossbeam::channel::{self, Receiver, Sender};
use indicatif::ProgressBar;
use jaywalk::formats::{Event, Format, Reader};
use jaywalk::{Batch, Curve, Error, Snapshot, Space, Store};
use serde_json::json;

use crate::args::Import;
use crate::console::{self, Console, count};
use crate::failure::{Failure, Outcome};
use crate::input;

/// Curves travel between threads in parcels of about this many vertices.
const PARCEL: usize = 1 << 16;
const MOST_NOTES: usize = 20;

struct Input {
    path: PathBuf,
    /// The name for its curves, where its stem would clash with another file's.
    name: Option<String>,
}

/// Curves, each with its name and the file it came from.
type Parcel<'i> = Vec<(String, Curve, &'i Path)>;

pub fn run(args: &Import, console: &mut Console) -> Outcome {
    let inputs: Vec<Input> = inputs(&args.paths)?;
    let store: Store = args.target.open(true)?;
    let outcome: Outcome<(usize, u64)> = import(&store, &inputs, args);
    if outcome.is_err() {
        // The import's own failure is the one to report.
        let _ = store.abandon();
    }
    let (curves, vertices): (usize, u64) = outcome?;
    let text: String = format!(
        "imported {} with {} from {}",
        count(curves, "curve"),
        count(vertices, "vertex"),
        count(inputs.len(), "file")
    );
    console.print(&json!({"curves": curves, "vertices": vertices, "files": inputs.len()}), text)
}

fn import(store: &Store, inputs: &[Input], args: &Import) -> Outcome<(usize, u64)> {
    let before: Snapshot = store.snapshot();
    let reader: Reader = args.name.iter().fold(args.reading.reader(before.space()), Reader::name);
    let size: u64 =
        inputs.iter().filter_map(|input| fs::metadata(&input.path).ok()).map(|file| file.len()).sum();
    let bar: ProgressBar = console::progress("importing", "{bytes}/{total_bytes}", size);
    let mut batch: Batch<'_> = store.write();
    let (mut curves, mut vertices): (usize, u64) = (0, 0);
    // `Batch::replace` would let one file's curve silently take the place of another's.
    let mut replaced: HashSet<String> = HashSet::new();

    std::thread::scope(|scope| -> Outcome {
        let (parsed, to_prepare): (Sender<Parcel<'_>>, Receiver<Parcel<'_>>) = channel::bounded(2);
        let (prepared, to_write): (Sender<Parcel<'_>>, Receiver<Parcel<'_>>) = channel::bounded(2);
        let parser = scope.spawn(|| parse(inputs, &reader, parsed, &bar));
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from).min(16) {
            let (to_prepare, prepared) = (to_prepare.clone(), prepared.clone());
            scope.spawn(move || {
                to_prepare
                    .iter()
                    .inspect(|parcel| parcel.iter().for_each(|(_, curve, _)| curve.prepare()))
                    .try_for_each(|parcel| prepared.send(parcel))
                    .is_ok()
            });
        }
        drop((to_prepare, prepared));
        for (name, curve, path) in to_write.into_iter().flatten() {
            let name: String = format!("{}{name}", args.prefix);
            let is_replacement: bool =
                args.replace && before.contains(&name)? && replaced.insert(name.clone());
            let outcome: Result<(), Error> =
                if is_replacement { batch.replace(&name, &curve) } else { batch.insert(&name, &curve) };
            outcome.map_err(|error| {
                explain(error, path, !args.replace && before.contains(&name).unwrap_or(false))
            })?;
            (curves, vertices) = (curves + 1, vertices + curve.vertex_count() as u64);
        }
        parser.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    drop(replaced);
    bar.set_message("committing");
    batch.commit().map_err(|error| match error {
        Error::WrongSpace { expected, found, .. } => {
            Failure::Other(format!("{error}, beside live tracks; {}", input::space_hint(expected, found)))
        }
        error => error.into(),
    })?;
    Ok((curves, vertices))
}

fn explain(error: Error, path: &Path, is_stored: bool) -> Failure {
    let hint: &str = match &error {
        Error::DuplicateName { .. } if is_stored => "pass --replace to replace it, or --prefix to keep both",
        Error::DuplicateName { .. } => {
            "another file of this import has that name; import them apart, with --prefix"
        }
        Error::WrongSpace { expected, found, .. } => input::space_hint(*expected, *found),
        Error::Invalid { .. } => return Failure::at(path)(error),
        _ => return error.into(),
    };
    Failure::at(path)(format!("{error}; {hint}"))
}

fn parse<'i>(inputs: &'i [Input], reader: &Reader, parsed: Sender<Parcel<'i>>, bar: &ProgressBar) -> Outcome {
    let (mut parcel, mut vertices): (Parcel<'i>, usize) = (Vec::new(), 0);
    let mut notes: HashSet<String> = HashSet::new();
    let mut space: Option<Space> = None;
    // The writer has failed, and reports why.
    let send = |parcel: Parcel<'i>| {
        parsed.send(parcel).map_err(|_| Failure::Other("the import was stopped".to_owned()))
    };
    for input in inputs {
        let (file, path) = input::open(&input.path)?;
        let reader: Reader = input.name.iter().fold(reader.clone(), Reader::name);
        space.into_iter().fold(reader, Reader::assume).read(
            bar.wrap_read(file),
            path,
            |event| -> Outcome {
                match event {
                    Event::Curve { name, curve, .. } => {
                        space.get_or_insert(curve.space());
                        vertices += curve.vertex_count() + 16;
                        parcel.push((name, curve, path));
                        if vertices >= PARCEL {
                            vertices = 0;
                            send(std::mem::take(&mut parcel))?;
                        }
                    }
                    // A folder's files are mostly alike, and one note serves for all.
                    Event::Note(note) if notes.len() < MOST_NOTES && notes.insert(note.clone()) => {
                        bar.suspend(|| console::tell(format_args!("note: {}: {note}", path.display())));
                    }
                    Event::Warning(warning) => {
                        bar.suspend(|| console::tell(format_args!("warning: {warning}")))
                    }
                    _ => {}
                }
                Ok(())
            },
        )?;
    }
    send(parcel)
}

/// The files that the arguments stand for.
fn inputs(arguments: &[PathBuf]) -> Outcome<Vec<Input>> {
    let mut files: Vec<(PathBuf, PathBuf)> = Vec::new();
    for argument in arguments {
        if argument.is_dir() {
            let root: &Path = if arguments.len() == 1 { argument } else { Path::new("") };
            let relative = |path: PathBuf| (path.strip_prefix(root).unwrap_or(&path).to_owned(), path);
            files.extend(files_in(argument)?.into_iter().map(relative));
        } else {
            files.push((argument.clone(), argument.clone()));
        }
    }
    // Files with one stem are named by their paths, and if need be with their extensions.
    let bare = |path: &Path| -> PathBuf {
        let is_packed: bool = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        if is_packed { path.with_extension("") } else { path.to_owned() }.with_extension("")
    };
    let stem = |path: &Path| -> PathBuf { bare(path).file_name().unwrap_or_default().into() };
    let mut uses: HashMap<(bool, PathBuf), usize> = HashMap::new();
    for key in files.iter().flat_map(|(relative, _)| [(true, stem(relative)), (false, bare(relative))]) {
        *uses.entry(key).or_default() += 1;
    }
    let name = |relative: &Path| -> Option<String> {
        let unique: PathBuf =
            if uses[&(false, bare(relative))] > 1 { relative.to_owned() } else { bare(relative) };
        (uses[&(true, stem(relative))] > 1).then(|| unique.to_string_lossy().into_owned())
    };
    Ok(files.iter().map(|(relative, path)| Input { name: name(relative), path: path.clone() }).collect())
}

/// The files of known formats in a folder and below it, but for hidden ones. Links to folders are not
/// followed.
fn files_in(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let (mut pending, mut files, mut others): (Vec<PathBuf>, Vec<PathBuf>, Vec<PathBuf>) =
        (vec![folder.to_owned()], Vec::new(), Vec::new());
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder).map_err(Failure::at(&folder))? {
            let entry: fs::DirEntry = entry.map_err(Failure::at(&folder))?;
            let (path, name): (PathBuf, String) =
                (entry.path(), entry.file_name().to_string_lossy().to_lowercase());
            let is_prose: bool =
                ["readme.txt", "license.txt", "licence.txt", "copying.txt"].contains(&name.as_str());
            if name.starts_with('.') || path.join("MANIFEST").is_file() {
                continue;
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(path);
            } else if path.is_file() && Format::of_path(&path).is_some() && !is_prose {
                files.push(path);
            } else {
                others.push(path);
            }
        }
    }
    if let Some(first) = others.iter().min() {
        console::tell(format_args!(
            "warning: skipped {} with no known format, such as {}",
            count(others.len(), "file"),
            first.display()
        ));
    }
    files.sort();
    if files.is_empty() {
        Err(Failure::at(folder)("the folder holds no .gpx, .geojson, .json, .wkt, .csv, .tsv or .txt file"))
    } else {
        Ok(files)
    }
}
