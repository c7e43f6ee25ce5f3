//! Making the checksums of altered files right again. The fuzzer uses this too, so it takes any bytes.

use crc32fast::hash as crc;

fn number(bytes: &[u8], at: usize, width: usize) -> Option<usize> {
    Some(bytes.get(at..)?.get(..width)?.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

fn put(bytes: &mut [u8], at: usize, checksum: u32) -> Option<()> {
    bytes.get_mut(at..)?.get_mut(..4).map(|word| word.copy_from_slice(&checksum.to_le_bytes()))
}

pub fn envelope(bytes: &mut [u8]) -> Option<()> {
    let end = bytes.len().checked_sub(4)?;
    put(bytes, end, crc(&bytes[..end]))
}

/// Returns the pack's new fingerprint, if it has room for one.
pub fn pack(bytes: &mut [u8]) -> Option<u32> {
    let mut start = 16;
    while let Some(end) = record(bytes, start) {
        start = end;
    }
    let footer = bytes.len().checked_sub(40).filter(|&footer| footer >= 16)?;
    let catalogue = number(bytes, footer, 8)?.min(footer);
    let extra = usize::from(number(bytes, 8, 4)? > 1);
    // The table's place follows from the number of blocks, and that from the table's place.
    let table_of = |blocks: usize| {
        footer.checked_sub((4 * (blocks + extra)).next_multiple_of(8)).filter(|&table| table >= catalogue)
    };
    let fits =
        |blocks: &usize| table_of(*blocks).is_some_and(|table| (table - catalogue).div_ceil(4096) == *blocks);
    if let Some(table) = (0..=footer / 4096 + 1).find(fits).and_then(table_of) {
        for (block, start) in (catalogue..table).step_by(4096).enumerate() {
            put(bytes, table + 4 * block, crc(&bytes[start..table.min(start + 4096)]))?;
        }
        put(bytes, footer + 32, crc(&bytes[table..footer]))?;
    }
    let fingerprint = crc(&[&bytes[..16], &bytes[footer..footer + 36]].concat());
    put(bytes, footer + 36, fingerprint).map(|()| fingerprint)
}

/// Returns where the record ends.
fn record(bytes: &mut [u8], start: usize) -> Option<usize> {
    bytes.get(start..)?.starts_with(b"JWCV").then_some(())?;
    let (name_length, count) = (number(bytes, start + 8, 4)?, number(bytes, start + 12, 4)?);
    let body = start + 16 + 16 * count + name_length.next_multiple_of(8);
    let mut end = body;
    for entry in (start + 16..).step_by(16).take(count) {
        let length = number(bytes, entry + 8, 8)?.checked_next_multiple_of(8)?;
        put(bytes, entry + 4, crc(bytes.get(end..)?.get(..length)?))?;
        end += length;
    }
    put(bytes, start + 4, crc(bytes.get(start + 8..body)?)).map(|()| end)
}
