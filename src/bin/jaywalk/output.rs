//! Writing files, and `jaywalk export`.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::write::GzEncoder;
use indicatif::ProgressBar;
use jaywalk::formats::{Format, Writer};
use jaywalk::{Curve, Snapshot, Space, Store};
use serde_json::json;
use tempfile::NamedTempFile;

use crate::args::Export;
use crate::console::{self, Console, count};
use crate::failure::{Failure, Outcome};
use crate::request;

/// Writes a file, gzipped if its name says so. What it held stays until all is written.
pub fn to_file(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Outcome) -> Outcome {
    let write = |file: &File| -> Outcome {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            let mut out: BufWriter<GzEncoder<&File>> =
                BufWriter::new(GzEncoder::new(file, flate2::Compression::default()));
            fill(&mut out)?;
            Ok(out.into_inner().map_err(io::Error::from)?.try_finish()?)
        } else {
            let mut out: BufWriter<&File> = BufWriter::with_capacity(1 << 16, file);
            fill(&mut out)?;
            Ok(out.flush()?)
        }
    };
    // A device, a pipe or a link must be written through, not replaced.
    if fs::symlink_metadata(path).is_ok_and(|target| !target.is_file()) {
        return write(&File::create(path).map_err(Failure::at(path))?);
    }
    let folder: &Path = path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
    let create = |path: &Path| File::create_new(path);
    let draft: NamedTempFile =
        tempfile::Builder::new().make_in(folder, create).map_err(|error| Failure::at(path)(error.kind()))?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions()).map_err(Failure::at(path))?;
    }
    write(draft.as_file())?;
    draft.persist(path).map(drop).map_err(|error| Failure::at(path)(error.error))
}

/// The format that an output file's name asks for.
pub fn format_of(path: &Path) -> Outcome<Format> {
    Format::of_path(path).ok_or_else(|| {
        Failure::Usage(format!("{}: the name must end in .csv, .geojson, .gpx or .wkt", path.display()))
    })
}

pub fn save_curve(path: &Path, name: &str, curve: &Curve) -> Outcome {
    let format: Format = format_of(path)?;
    to_file(path, |out| {
        let mut writer: Writer<&mut dyn Write> = Writer::new(out, format, curve.space())?;
        writer.write(name, curve)?;
        Ok(writer.finish().map(drop)?)
    })
}

pub fn export(args: &Export, console: &mut Console) -> Outcome {
    let snapshot: Snapshot = Store::open_read_only(&args.store)?.snapshot();
    let names: Vec<&str> = match &args.names[..] {
        [] => snapshot
            .list(args.prefix.as_deref().unwrap_or_default())?
            .iter()
            .map(|listing| listing.name)
            .collect(),
        names => names.iter().map(String::as_str).collect(),
    };
    // Nothing is written unless every stretch exists.
    let stretch = |name: &str| request::stretch(&snapshot, name, args.stretch.from, args.stretch.to);
    let vertices: u64 =
        names.iter().map(|name| Ok(stretch(name)?.vertex_count() as u64)).sum::<Outcome<u64>>()?;
    let space: Space = snapshot
        .space()
        .filter(|_| !names.is_empty())
        .ok_or_else(|| Failure::Other("there is no curve to export".to_owned()))?;
    let path: Option<&Path> = args.output.as_deref().filter(|path| *path != "-");
    let format: Format = match (args.format, path) {
        (Some(format), _) => format,
        (None, Some(path)) => format_of(path)?,
        (None, None) if space == Space::Geographic || console.json => Format::GeoJson,
        (None, None) => Format::Csv,
    };
    let bar: ProgressBar = if path.is_some() {
        console::progress("exporting", "{human_pos}/{human_len} vertices", vertices)
    } else {
        ProgressBar::hidden()
    };
    let fill = |out: &mut dyn Write| -> Outcome {
        let mut writer: Writer<&mut dyn Write> = Writer::new(out, format, space)?;
        for name in &names {
            let curve: Curve = stretch(name)?.to_curve()?;
            writer.write(name, &curve)?;
            bar.inc(curve.vertex_count() as u64);
        }
        Ok(writer.finish().map(drop)?)
    };
    let Some(path) = path else { return fill(&mut console.out) };
    to_file(path, fill)?;
    bar.finish_and_clear();
    console.print(
        &json!({"curves": names.len(), "vertices": vertices}),
        format_args!("exported {} to {}", count(names.len(), "curve"), path.display()),
    )
}
