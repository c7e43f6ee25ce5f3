//! A disk of a fixed size.

use std::io::ErrorKind;
use std::sync::Arc;

use super::script::{files, open};
use crate::store::disk::Operation;
use crate::{Curve, Error, Store};

#[test]
fn a_track_can_be_discarded_once_the_disk_is_full() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_owned();
    let observer = Arc::new(move |operation: Operation<'_>| {
        let blocks: usize = files(&path).iter().map(|(_, bytes)| bytes.len().div_ceil(4096)).sum();
        match operation {
            Operation::Append(_, bytes) if blocks + bytes.len().div_ceil(4096) > 40 => {
                Err(ErrorKind::StorageFull.into())
            }
            _ => Ok(()),
        }
    });
    let points = Curve::planar((0..80).map(|step| [f64::from(step), 0.0])).unwrap();
    let store = open(folder.path(), observer.clone()).unwrap();
    let live = store.live().unwrap();
    live.append("small", &points).unwrap();
    let synced =
        (0..).take_while(|_| live.append("large", &points).and_then(|()| live.sync()).is_ok()).count();
    assert!(synced > 20 && matches!(live.seal("small"), Err(Error::Io { .. })));
    drop(store);
    // Another program takes what little is left.
    std::fs::write(folder.path().join("other"), [1; 4097]).unwrap();

    let store = open(folder.path(), observer).unwrap();
    let live = store.live().unwrap();
    assert_eq!(live.list(), [("large".to_owned(), 80 * synced), ("small".to_owned(), 80)]);
    live.discard("large").and_then(|()| live.seal("small")).unwrap();
    assert_eq!(store.snapshot().curve("small").unwrap().to_curve().unwrap(), points);
    assert_eq!(Store::check(&folder).run().unwrap().problems, []);
}
