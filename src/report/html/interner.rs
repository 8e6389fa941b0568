//! Numbers the distinct values of a long list, so that the page gets each only once.

use std::hash::Hash;

use foldhash::HashMap;

pub(super) struct Interner<T>(HashMap<T, u32>);

impl<T: Eq + Hash> Interner<T> {
    pub(super) fn new() -> Self {
        Self(HashMap::default())
    }

    pub(super) fn index_of(&mut self, value: T) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }

    /// The values in the order of their numbers.
    pub(super) fn into_values(self) -> Vec<T> {
        let mut entries: Vec<_> = self.0.into_iter().collect();
        entries.sort_unstable_by_key(|(_, index)| *index);
        entries.into_iter().map(|(value, _)| value).collect()
    }
}
