//! The steps of a store's life, and what it holds after each.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use crate::store::disk::Observer;
use crate::store::open::file_names;
use crate::{Curve, Indices, Result, Store};

/// Each curve with whether it is indexed, and each live track.
#[derive(Debug, PartialEq)]
pub struct State(BTreeMap<String, (Curve, bool)>, BTreeMap<String, Arc<Curve>>);

fn zigzag(from: u32, to: u32) -> Curve {
    Curve::planar((from..to).map(|step| [f64::from(step), f64::from(step * step % 7)])).unwrap()
}

fn put(store: &Store, names: &[&str], size: u32) -> Result<()> {
    let mut batch = store.write();
    names.iter().try_for_each(|name| batch.replace(name, &zigzag(0, size)))?;
    batch.commit()
}

fn grow(store: &Store, name: &str, from: u32, to: u32) -> Result<()> {
    store.live()?.append(name, &zigzag(from, to))?;
    store.live()?.sync()
}

pub const STEPS: [fn(&Store) -> Result<()>; 13] = [
    |store| put(store, &["a", "b"], 20),
    |store| put(store, &["c"], 30),
    |store| put(store, &["a", "d"], 40),
    // The fourth pack sets off a merge.
    |store| put(store, &["e"], 50),
    |store| {
        let mut batch = store.write();
        batch.remove("b").and_then(|()| batch.commit())
    },
    |store| store.index(Indices::new().permutations()).curves(["a", "c"]).run().map(drop),
    |store| store.compact(),
    |store| grow(store, "t", 0, 3),
    |store| grow(store, "t", 3, 9),
    |store| grow(store, "u", 0, 5),
    |store| store.live()?.seal("t"),
    |store| store.live()?.discard("u"),
    |store| grow(store, "v", 0, 2),
];

pub fn open(folder: &Path, observer: Observer) -> Result<Store> {
    Store::options().open_observed(folder, Some(observer))
}

pub fn state_of(store: &Store) -> State {
    let (snapshot, live) = (store.snapshot(), store.live().unwrap());
    let curves = snapshot.list("").unwrap().into_iter().map(|listing| {
        let curve = snapshot.curve(listing.name).unwrap();
        (
            listing.name.to_owned(),
            (curve.to_curve().unwrap(), curve.indices().unwrap().permutations_bytes > 0),
        )
    });
    State(
        curves.collect(),
        live.list().into_iter().map(|(name, _)| (name.clone(), live.curve(&name).unwrap())).collect(),
    )
}

/// The state after each number of steps, when nothing goes wrong.
pub fn states() -> &'static [State] {
    static STATES: LazyLock<Vec<State>> = LazyLock::new(|| {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&folder).unwrap();
        let first = state_of(&store);
        let states: Vec<State> = [first]
            .into_iter()
            .chain(STEPS.iter().map(|step| step(&store).map(|()| state_of(&store)).unwrap()))
            .collect();
        assert_eq!(states[STEPS.len()].0["t"].0, zigzag(0, 9));
        assert!(
            states[STEPS.len()].0.keys().eq(["a", "c", "d", "e", "t"])
                && states[STEPS.len()].1.keys().eq(["v"])
        );
        states
    });
    &STATES
}

/// Asserts that a folder holds the state after one of two numbers of steps, undamaged, and that
/// opening it leaves nothing over.
#[track_caller]
pub fn recover(folder: &Path, returned: usize, begun: usize) {
    if folder.join("MANIFEST").exists() {
        assert_eq!(Store::check(folder).run().unwrap().problems, []);
    }
    let store = Store::open(folder).unwrap();
    let found = state_of(&store);
    assert!(found == states()[returned] || found == states()[begun], "after {returned} steps: {found:?}");
    // Besides the packs: MANIFEST, LOCK, SYNCED and live.
    assert_eq!(file_names(folder).unwrap().len(), store.snapshot().info().packs + 4);
}
