//! Writing files, and `jaywalk export`.

use std::io::Write;
use std::path::Path;

use indicatif::ProgressBar;
use jaywalk::formats::{self, Format, Writer};
use jaywalk::{Curve, Space, Subcurve};
use serde_json::json;

use crate::args::Export;
use crate::console::{self, Console, count};
use crate::curves::Curves;
use crate::failure::{Failure, Outcome};
use crate::request;

/// The format that an output file's name asks for.
pub fn format_of(path: &Path) -> Outcome<Format> {
    Format::of_path(path).ok_or_else(|| {
        Failure::Usage(format!("{}: the name must end in .csv, .geojson, .gpx or .wkt", path.display()))
    })
}

pub fn save_curve(path: &Path, name: &str, curve: &Curve) -> Outcome {
    let format: Format = format_of(path)?;
    formats::save(path, |out| {
        let mut writer: Writer<&mut dyn Write> = Writer::new(out, format, curve.space())?;
        writer.write(name, curve)?;
        Ok(writer.finish().map(drop)?)
    })
}

pub fn export(args: &Export, console: &mut Console) -> Outcome {
    let (curves, prefix) = (Curves::open(&args.store)?, args.prefix.as_deref().unwrap_or_default());
    let names: Vec<&str> = match &args.names[..] {
        [] if args.live => curves.live()?.list(prefix).iter().map(|listing| listing.name).collect(),
        [] => curves.stored.list(prefix)?.iter().map(|listing| listing.name).collect(),
        names => names.iter().map(String::as_str).collect(),
    };
    // Nothing is written unless every stretch exists.
    let stretch = |name: &str| -> Outcome<Subcurve<'_>> {
        let whole = if args.live { curves.live()?.track(name)? } else { curves.named(name)? };
        request::stretch(whole, args.stretch.from, args.stretch.to)
    };
    let vertices: u64 =
        names.iter().map(|name| Ok(stretch(name)?.vertex_count() as u64)).sum::<Outcome<u64>>()?;
    let Some(first) = names.first() else {
        let has_tracks = !args.live && curves.live().is_ok_and(|live| !live.list(prefix).is_empty());
        let hint = if has_tracks { "; for the live tracks, pass --live" } else { "" };
        return Err(Failure::Other(format!("there is no curve to export{hint}")));
    };
    let space = stretch(first)?.space();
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
    formats::save(path, fill)?;
    bar.finish_and_clear();
    console.print(
        &json!({"curves": names.len(), "vertices": vertices}),
        format_args!("exported {} to {}", count(names.len(), "curve"), path.display()),
    )
}
