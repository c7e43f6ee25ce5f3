//! A disk that loses power. Of what was not synced, it may keep any part.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fastrand::Rng;
use parking_lot::Mutex;

use super::script::{STEPS, open, recover};
use crate::store::disk::Operation;

/// sled's files, by their paths within the store.
type Foreign = BTreeMap<PathBuf, Arc<Vec<u8>>>;

/// A name that went, and one that came.
type Change = (Option<PathBuf>, Option<(PathBuf, usize)>);

#[derive(Clone, Default)]
struct Model {
    /// Each file's bytes, and how many of them are synced.
    files: Vec<(Vec<u8>, usize)>,
    names: BTreeMap<PathBuf, usize>,
    synced_names: BTreeMap<PathBuf, usize>,
    /// Since the folder was synced.
    changes: Vec<Change>,
    foreign: Foreign,
    synced_foreign: Foreign,
    steps_returned: usize,
}

impl Model {
    fn apply(&mut self, operation: Operation<'_>, folder: &Path) {
        let name = |path: &Path| path.strip_prefix(folder).unwrap().to_owned();
        let entries = ["live", "live/blobs"]
            .into_iter()
            .filter_map(|inner| fs::read_dir(folder.join(inner)).ok())
            .flatten();
        self.foreign = entries
            .filter_map(|entry| Some(entry.ok()?.path()))
            .filter_map(|path| Some((name(&path), Arc::new(fs::read(path).ok()?))))
            .collect();
        match operation {
            Operation::Create(path) => {
                self.files.push((Vec::new(), 0));
                self.change(None, Some((name(path), self.files.len() - 1)));
            }
            Operation::Append(path, bytes) => self.files[self.names[&name(path)]].0.extend(bytes),
            Operation::Sync(path) => {
                let (bytes, synced) = &mut self.files[self.names[&name(path)]];
                *synced = bytes.len();
            }
            Operation::Rename(from, to) => {
                self.change(Some(name(from)), Some((name(to), self.names[&name(from)])))
            }
            Operation::Remove(path) => self.change(Some(name(path)), None),
            Operation::SyncFolder => (self.synced_names, self.changes) = (self.names.clone(), Vec::new()),
            Operation::Foreign(path) => self
                .synced_foreign
                .extend(self.foreign.get(&name(path)).map(|bytes| (name(path), bytes.clone()))),
        }
    }

    fn change(&mut self, gone: Option<PathBuf>, new: Option<(PathBuf, usize)>) {
        self.names.retain(|name, _| Some(name) != gone.as_ref());
        self.names.extend(new.clone());
        self.changes.push((gone, new));
    }

    /// Writes what the disk might hold afterwards.
    fn crash(&self, rng: &mut Rng, folder: &Path) {
        let mut names = self.synced_names.clone();
        for (gone, new) in self.changes.iter().filter(|_| rng.bool()) {
            names.retain(|name, _| Some(name) != gone.as_ref());
            names.extend(new.clone());
        }
        for (name, file) in names {
            let (bytes, synced) = &self.files[file];
            fs::write(folder.join(name), torn(rng, &bytes[..*synced], bytes)).unwrap();
        }
        for (name, bytes) in &self.foreign {
            let synced = self.synced_foreign.get(name);
            if synced.is_some() || rng.bool() {
                fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
                fs::write(folder.join(name), torn(rng, synced.map_or(&[], |synced| synced), bytes)).unwrap();
            }
        }
    }
}

/// A file with any of its new sectors, and either length.
fn torn(rng: &mut Rng, old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut bytes = old.to_vec();
    bytes.resize(old.len().max(rng.usize(0..=2) * new.len() / 2), 0);
    for (sector, written) in bytes.chunks_mut(512).zip(new.chunks(512)).filter(|_| rng.bool()) {
        sector.iter_mut().zip(written).for_each(|(byte, written)| *byte = *written);
    }
    bytes
}

#[test]
fn power_may_fail_at_any_operation() {
    let folder = tempfile::tempdir().unwrap();
    let (moments, path) = (Arc::new(Mutex::new(vec![Model::default()])), folder.path().to_owned());
    let history = moments.clone();
    let observer = Arc::new(move |operation: Operation<'_>| {
        let mut next = history.lock().last().unwrap().clone();
        next.apply(operation, &path);
        history.lock().push(next);
        Ok(())
    });
    let store = open(folder.path(), observer).unwrap();
    for step in STEPS {
        step(&store).unwrap();
        moments.lock().last_mut().unwrap().steps_returned += 1;
    }
    let (rng, moments) = (&mut Rng::with_seed(1), moments.lock().clone());
    assert!(moments.len() > 100);
    for model in moments.iter().flat_map(|model| [model; 4]) {
        let after = tempfile::tempdir().unwrap();
        model.crash(rng, after.path());
        recover(after.path(), model.steps_returned, STEPS.len().min(model.steps_returned + 1));
    }
}
