//! A second reader, written from `storage_format.md` and sharing no code with the library.

use std::collections::BTreeMap;
use std::ops::Range;

use crc32fast::hash as crc;

/// Reads little-endian numbers one after another.
pub struct Cursor<'a>(pub &'a [u8], pub usize);

impl<'a> Cursor<'a> {
    pub fn take(&mut self, length: usize) -> &'a [u8] {
        self.1 += length;
        &self.0[self.1 - length..self.1]
    }

    pub fn number(&mut self, width: usize) -> usize {
        self.take(width).iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
    }

    pub fn float(&mut self) -> f64 {
        f64::from_bits(self.number(8) as u64)
    }

    pub fn short_float(&mut self) -> f64 {
        f64::from_bits((self.number(4) as u64) << 32)
    }

    pub fn text(&mut self) -> String {
        let length = self.number(8);
        String::from_utf8(self.take(length).to_vec()).unwrap()
    }

    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number(8)).map(|_| item(self)).collect()
    }
}

pub fn open_envelope<'a>(bytes: &'a [u8], magic: &[u8]) -> Cursor<'a> {
    let (covered, checksum) = bytes.split_at(bytes.len() - 4);
    assert_eq!((&bytes[..8], checksum), (magic, &crc(covered).to_le_bytes()[..]));
    assert!([1, 2].contains(&Cursor(bytes, 8).number(4)));
    Cursor(covered, 12)
}

pub struct Listed {
    pub file: String,
    pub bytes: usize,
    pub fingerprint: usize,
    pub dead: Vec<usize>,
}

/// The space code, the packs and the sealed ids.
pub fn manifest(bytes: &[u8]) -> (usize, Vec<Listed>, Vec<usize>) {
    let mut at = open_envelope(bytes, b"JAYWALKM");
    let (space, _next_pack) = (at.number(4), at.number(8));
    let packs = at.list(|at| {
        let listed = Listed {
            file: format!("{:08}.pack", at.number(8)),
            bytes: at.number(8),
            fingerprint: at.number(4),
            dead: at.list(|at| at.number(4)),
        };
        at.take(16);
        listed
    });
    let sealed = at.list(|at| at.number(8));
    assert_eq!(at.1, at.0.len());
    (space, packs, sealed)
}

pub struct Record {
    pub name: String,
    pub vertices: usize,
    /// By kind, where in the file.
    pub sections: BTreeMap<usize, Range<usize>>,
    pub outline: Vec<f64>,
}

pub struct Pack {
    pub space: usize,
    pub fingerprint: usize,
    /// By slot.
    pub records: Vec<Record>,
}

impl Pack {
    pub fn read(bytes: &[u8]) -> Pack {
        let version = Cursor(bytes, 8).number(4);
        assert!(bytes.starts_with(b"JAYWALKP") && [1, 2].contains(&version));
        let (space, footer_start) = (Cursor(bytes, 12).number(4), bytes.len() - 40);
        let mut footer = Cursor(bytes, footer_start);
        let [catalogue, name_bytes, vertices, curves, table_checksum, fingerprint] =
            [8, 8, 8, 8, 4, 4].map(|width| footer.number(width));
        assert_eq!(fingerprint, crc(&[&bytes[..16], &bytes[footer_start..][..36]].concat()) as usize);

        let d = if space == 0x102 { 3 } else { space };
        let boxes: usize =
            std::iter::successors(Some(curves), |&count| (count > 8).then(|| count.div_ceil(8)))
                .skip(1)
                .sum();
        let (tree, names) =
            (catalogue + 32 * curves, catalogue + 32 * curves + 8 * (curves * (4 * d + 1) + boxes * 8 * d));
        let (mut footprints, names) = (Cursor(bytes, names), names + (version - 1) * curves * 32);
        let (mut extents, areas) = (Cursor(bytes, names), if space == 0x102 { 4 } else { 0 });
        let names = names + (version - 1) * curves * 8 * (2 + areas);
        let mut table = Cursor(bytes, names + name_bytes);
        assert_eq!(table_checksum, crc(&bytes[table.1..footer_start]) as usize);
        assert!(
            bytes[catalogue..names + name_bytes]
                .chunks(4096)
                .all(|block| crc(block) as usize == table.number(4))
        );

        let mut directory = Cursor(bytes, catalogue);
        let mut heads = Vec::new();
        let record = |_| {
            let [offset, length, name_offset, name_length, vertices] =
                [8, 8, 8, 4, 4].map(|width| directory.number(width));
            heads.extend(&bytes[offset + 4..offset + 8]);
            let (name, sections) = record(bytes, offset..offset + length);
            assert_eq!(name.as_bytes(), &bytes[names + name_offset..][..name_length]);
            if version > 1 {
                let times =
                    sections.get(&5).or(sections.get(&6)).map_or(&[][..], |range| &bytes[range.clone()]);
                let times = times
                    .as_chunks()
                    .0
                    .iter()
                    .map(|raw| i64::from_le_bytes(*raw))
                    .filter(|&time| time != i64::MIN);
                let span = [times.clone().min().unwrap_or(i64::MAX), times.max().unwrap_or(i64::MIN)];
                assert_eq!(extents.take(16), span.map(i64::to_le_bytes).concat());
                extents.take(8 * areas);
            }
            Record { name, vertices, sections, outline: Vec::new() }
        };
        let mut records: Vec<Record> = (0..curves).map(record).collect();
        assert!(version == 1 || table.number(4) == crc(&heads) as usize);
        let mut leaves = Cursor(bytes, tree);
        for _ in 0..curves {
            let outline = (0..4 * d).map(|_| leaves.float()).collect();
            let record = &mut records[leaves.float() as usize];
            record.outline = outline;
            if version > 1 {
                check_footprint(
                    [(); 16].map(|()| footprints.number(2)),
                    &record.outline,
                    &bytes[record.sections[&1].clone()],
                );
            }
        }
        assert!(
            records.is_sorted_by(|a, b| a.name < b.name)
                && records.iter().map(|record| record.vertices).sum::<usize>() == vertices
        );
        Pack { space, fingerprint, records }
    }
}

fn record(bytes: &[u8], extent: Range<usize>) -> (String, BTreeMap<usize, Range<usize>>) {
    let mut at = Cursor(bytes, extent.start);
    assert_eq!(at.take(4), b"JWCV");
    let [checksum, name_length, count] = [4; 3].map(|width| at.number(width));
    let table: Vec<[usize; 3]> = (0..count).map(|_| [4, 4, 8].map(|width| at.number(width))).collect();
    let name = String::from_utf8(at.take(name_length.next_multiple_of(8))[..name_length].to_vec()).unwrap();
    assert_eq!(checksum, crc(&bytes[extent.start + 8..at.1]) as usize);
    let section = |[kind, checksum, length]: [usize; 3]| {
        let start = at.1;
        assert_eq!(checksum, crc(at.take(length.next_multiple_of(8))) as usize);
        (kind, start..start + length)
    };
    let sections = table.into_iter().map(section).collect();
    assert_eq!(at.1, extent.end);
    (name, sections)
}

/// A live track's name, coordinates, times and values.
pub type Track = (String, Vec<f64>, Vec<i64>, BTreeMap<String, Vec<f64>>);

/// The live tracks of format 2, by id, ended or not. `file` gives the bytes of one of the store's files.
pub fn live_tracks(file: impl Fn(&str) -> Vec<u8>) -> BTreeMap<usize, Track> {
    let synced = file("SYNCED");
    let mut at = open_envelope(&synced, b"JAYWALKL");
    let [number, length, _has_old_log] = [8, 8, 1].map(|width| at.number(width));
    let marks = at.list(|at| (at.number(8), at.text(), at.number(8)));
    let start = |name: &String| -> Track { (name.clone(), Vec::new(), Vec::new(), BTreeMap::new()) };
    let mut tracks = BTreeMap::from_iter(marks.iter().map(|(id, name, _)| (*id, start(name))));

    let journal = file(&format!("{number:08}.journal"));
    let mut at = Cursor(&journal[..length], 0);
    assert_eq!(at.take(12), b"JAYWALKJ\x02\0\0\0");
    while at.1 < length {
        assert_eq!(at.take(4), b"JWLP");
        let size = at.number(4);
        let mut chunk = Cursor(at.take(size - 4), 0);
        assert_eq!(at.number(4), crc(chunk.0) as usize);
        let (id, first, name, _space) = (chunk.number(8), chunk.number(8), chunk.text(), chunk.number(4));
        if let Some((own_name, coordinates, times, values)) = tracks.get_mut(&id) {
            assert_eq!((&*own_name, times.len()), (&name, first));
            coordinates.extend(chunk.list(Cursor::float));
            times.extend(chunk.list(|at| at.number(8) as i64));
            if chunk.1 < chunk.0.len() {
                for (name, numbers) in chunk.list(|at| (at.text(), at.list(Cursor::float))) {
                    values.entry(name).or_insert_with(|| vec![f64::NAN; first]).extend(numbers);
                }
            }
            values.values_mut().for_each(|column| column.resize(times.len(), f64::NAN));
        }
    }
    assert!(marks.iter().all(|(id, _, points)| tracks[id].2.len() == *points));
    tracks
}

/// The cell of every point has its bit.
fn check_footprint(rows: [usize; 16], outline: &[f64], points: &[u8]) {
    let d = outline.len() / 4;
    let width = |axis: usize| outline[3 * d + axis] - outline[2 * d + axis];
    let mut axes = Vec::from_iter(0..d);
    axes.sort_by(|&a, &b| width(b).total_cmp(&width(a)));
    for point in points.chunks(8 * d) {
        let [column, row] = [axes[0], axes[1 % d]].map(|axis| {
            let offset = Cursor(point, 8 * axis).float() - outline[2 * d + axis];
            if width(axis) < 1e-150 { 0 } else { ((16.0 * offset / width(axis)) as usize).min(15) }
        });
        assert_eq!(rows[row] >> column & 1, 1);
    }
}
