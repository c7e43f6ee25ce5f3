//! Any bytes as a user's file. What can be read must be written and read again unchanged.
#![no_main]

use jaywalk::formats::{Event, Format, Reader, Writer};
use jaywalk::{Curve, Error};

fn read(reader: &Reader, bytes: &[u8]) -> Result<Vec<(String, Curve)>, Error> {
    let mut curves: Vec<(String, Curve)> = Vec::new();
    reader.read(bytes, "file", |event| {
        if let Event::Curve { name, curve, .. } = event {
            curves.push((name, curve));
        }
        Ok::<(), Error>(())
    })?;
    Ok(curves)
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&flags, bytes)) = data.split_first() else { return };
    // Planar spares the time of dividing long geodesics.
    let reader: Reader = match flags {
        b'a' => Reader::new(),
        b'b' => Reader::new().planar().columns(["2", "3"]).id_column("1").time_column("4"),
        b'c' => Reader::new().planar().columns(["1"]).decimal(',').split_segments(true),
        b'd' => Reader::new().planar().time_format("%d %m %Y").id_column("name"),
        b'e' => Reader::new().skip_bad(true).order("time"),
        b'f' => Reader::new().planar().skip_bad(true).id_column("1+2").order("3"),
        _ => Reader::new().planar(),
    };
    let Ok(curves) = read(&reader, bytes) else { return };
    let Some((name, curve)) = curves.first() else { return };
    for format in [Format::Csv, Format::Tsv, Format::GeoJson, Format::GeoJsonLines, Format::Gpx, Format::Wkt]
    {
        let Ok(mut writer) = Writer::new(Vec::new(), format, curve.space()) else { continue };
        writer.write(name, curve).unwrap();
        let is_whole = writer.left_out().is_empty();
        let text: Vec<u8> = writer.finish().unwrap();
        let reader: Reader = if curve.space() == jaywalk::Space::Geographic {
            Reader::new().geographic()
        } else {
            Reader::new().planar()
        };
        let (new_name, new): (String, Curve) = read(&reader, &text).unwrap().remove(0);
        let is_wrapped = format == Format::Gpx && curve.vertices().any(|vertex| vertex[0].abs() >= 180.0);
        assert!(is_wrapped || new.vertices().eq(curve.vertices()));
        // Times that one reader leaves as a property, another may read.
        let may_gain_times = curve.times().all(|time| time.is_none()) && !curve.properties().is_empty();
        assert!(!is_whole || may_gain_times || new.times().eq(curve.times()));
        // A format may have another name for a column, and GPX counts segments without one.
        let numbers = |curve: &Curve| {
            let columns = curve.values().filter(|(name, _)| format != Format::Gpx || *name != "segment");
            let mut all = Vec::from_iter(
                columns.flat_map(|(_, column)| column).copied().filter(|value| !value.is_nan()),
            );
            all.sort_by(f64::total_cmp);
            all
        };
        assert!(!is_whole || numbers(&new) == numbers(curve));
        assert!(
            format == Format::Wkt
                || new_name == *name
                || name.contains(|c: char| c.is_control() || c >= '\u{fffe}')
        );
    }
});
