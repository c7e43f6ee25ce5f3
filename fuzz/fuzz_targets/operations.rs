//! Sequences of changes, against two maps.
#![no_main]

use std::collections::BTreeMap;

use jaywalk::{Batch, Curve, Indices, Snapshot, Store};

type Model = BTreeMap<String, Vec<[f64; 2]>>;

fn curve(points: &[[f64; 2]]) -> Curve {
    Curve::planar(points.iter().copied()).unwrap()
}

fn assert_holds(snapshot: &Snapshot, model: &Model) {
    assert!(snapshot.list("").unwrap().iter().map(|listing| listing.name).eq(model.keys()));
    assert!(
        model.iter().all(|(name, points)| snapshot.curve(name).unwrap().to_curve().unwrap() == curve(points))
    );
    let mut found: Vec<String> = snapshot.search(&curve(&[[0.0; 2]])).names_within(1e9).unwrap();
    found.sort();
    assert!(found.iter().eq(model.keys()) && snapshot.info().curves == model.len());
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let folder: tempfile::TempDir = tempfile::tempdir().unwrap();
    let (mut stored, mut live): (Model, Model) = Default::default();
    let mut history: Vec<(Snapshot, Model)> = Vec::new();
    // The store is opened anew at each 255.
    for steps in data[..data.len().min(120)].split(|&byte| byte == 255) {
        let store: Store = Store::open(&folder).unwrap();
        let (mut batch, mut pending): (Batch<'_>, Model) = (store.write(), stored.clone());
        for &[action, value] in steps.as_chunks().0 {
            let name: String = format!("n{}", action / 10 % 5);
            let points: Vec<[f64; 2]> =
                (0..=value).map(|step| [step.into(), step.wrapping_mul(action).into()]).collect();
            match action % 10 {
                0 => assert_eq!(batch.insert(&name, &curve(&points)).is_ok(), !pending.contains_key(&name)),
                1 => batch.replace(&name, &curve(&points)).map(|()| _ = pending.remove(&name)).unwrap(),
                2 => assert_eq!(batch.remove(&name).is_ok(), pending.remove(&name).is_some()),
                3 => std::mem::replace(&mut batch, store.write())
                    .commit()
                    .map(|()| (batch, stored) = (store.write(), pending.clone()))
                    .unwrap(),
                4 => store.compact().unwrap(),
                5 => drop(store.index(Indices::new().permutations()).clear(value > 127).run().unwrap()),
                6 | 7 => {
                    let is_allowed: bool = live.contains_key(&name) || !stored.contains_key(&name);
                    assert_eq!(store.live().unwrap().append(&name, &curve(&points)).is_ok(), is_allowed);
                    if is_allowed {
                        live.entry(name.clone()).or_default().extend(&points);
                    }
                }
                8 => assert_eq!(store.live().unwrap().discard(&name).is_ok(), live.remove(&name).is_some()),
                _ => {
                    let is_allowed: bool = live.contains_key(&name) && !stored.contains_key(&name);
                    assert_eq!(store.live().unwrap().seal(&name).is_ok(), is_allowed);
                    stored.extend(is_allowed.then(|| live.remove_entry(&name)).flatten());
                    (batch, pending) = (store.write(), stored.clone());
                }
            }
            if action % 10 < 2 {
                pending.entry(name).or_insert(points);
            }
        }
        history.push((store.snapshot(), stored.clone()));
        let own = store.live().unwrap();
        let synced = own.sync().and_then(|()| store.live_snapshot()).unwrap();
        assert_eq!((own.list().len(), synced.list("").len()), (live.len(), live.len()));
        for (name, points) in &live {
            assert_eq!(*own.curve(name).unwrap(), curve(points));
            assert_eq!(synced.track(name).unwrap().to_curve().unwrap(), curve(points));
        }
    }
    history.iter().for_each(|(snapshot, model)| assert_holds(snapshot, model));
    assert_eq!(Store::check(&folder).run().unwrap().problems, []);
});
