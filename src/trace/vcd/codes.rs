//! The short codes by which a VCD names its signals.

use std::collections::HashMap;

use crate::trace::catalogue::Channel;

const UNUSED: u32 = u32::MAX;

/// Every value change is looked up here, so codes of up to three characters index a table.
#[derive(Default)]
pub(super) struct Codes {
    short: Vec<u32>,
    long: HashMap<Vec<u8>, u32>,
    count: u32,
}

impl Codes {
    pub(super) fn count(&self) -> usize {
        self.count as usize
    }

    /// A code that is declared again is the same net.
    pub(super) fn declare(&mut self, code: &[u8]) -> Channel {
        let channel = match slot(code) {
            Some(slot) => {
                self.short.resize(self.short.len().max(slot + 1), UNUSED);
                &mut self.short[slot]
            }
            None => self.long.entry(code.to_vec()).or_insert(UNUSED),
        };
        if *channel == UNUSED {
            *channel = self.count;
            self.count += 1;
        }
        *channel as Channel
    }

    #[inline]
    pub(super) fn channel(&self, code: &[u8]) -> Option<Channel> {
        let channel = match slot(code) {
            Some(slot) => self.short.get(slot),
            None => self.long.get(code),
        };
        channel
            .filter(|&&channel| channel != UNUSED)
            .map(|&channel| channel as Channel)
    }

    /// Whether a longer code starts with `code`.
    pub(super) fn has_longer(&self, code: &[u8]) -> bool {
        let extensions = (b'!'..=b'~').map(|next| [code, &[next]].concat());
        let mut short = extensions.filter(|longer| slot(longer).is_some());
        short.any(|longer| self.channel(&longer).is_some() || self.has_longer(&longer))
            || self
                .long
                .keys()
                .any(|long| long.len() > code.len() && long.starts_with(code))
    }
}

#[inline]
fn slot(code: &[u8]) -> Option<usize> {
    if code.len() > 3 {
        return None;
    }
    code.iter().rev().try_fold(0, |slot, &byte| {
        byte.is_ascii_graphic()
            .then(|| slot * 95 + usize::from(byte - b' '))
    })
}
