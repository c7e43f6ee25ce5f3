//! From the cells of a row's id columns to the name of its curve.

use std::collections::{HashMap, HashSet};

/// Between the cells of several columns.
pub(super) const BETWEEN: &str = "\u{1f}";

fn last(id: &str) -> &str {
    id.rsplit(BETWEEN).next().unwrap_or(id)
}

pub(super) struct Naming {
    has_parts: bool,
    /// See `Ids::may_shorten`.
    is_short: bool,
    /// In a feed, which cannot look ahead: for each short name, the first id that took it.
    taken: HashMap<Box<str>, Box<str>>,
}

impl Naming {
    pub fn new(columns: usize, may_shorten: bool) -> Naming {
        Naming { has_parts: columns > 1, is_short: may_shorten, taken: HashMap::new() }
    }

    /// Looks at all ids of a file.
    pub fn settle<'i>(&mut self, mut ids: impl Iterator<Item = &'i str>) {
        let mut seen = HashSet::new();
        self.is_short &= !self.has_parts || ids.all(|id| seen.insert(last(id)));
    }

    /// Whether different ids are sure to get different names.
    pub fn is_unique(&self) -> bool {
        self.is_short || !self.has_parts
    }

    pub fn name(&self, id: &str) -> String {
        match (self.has_parts, self.is_short) {
            (false, _) => id.to_owned(),
            (true, true) => last(id).to_owned(),
            (true, false) => id.replace(BETWEEN, "/"),
        }
    }

    pub fn name_in_feed(&mut self, id: &str) -> String {
        let is_taken = self.has_parts
            && self.is_short
            && **self.taken.entry(last(id).into()).or_insert_with(|| id.into()) != *id;
        if is_taken { id.replace(BETWEEN, "/") } else { self.name(id) }
    }
}
