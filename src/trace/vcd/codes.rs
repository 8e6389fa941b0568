//! The short codes by which a VCD names its signals.

use std::collections::HashMap;

use crate::trace::hierarchy::SignalId;

const UNUSED: u32 = u32::MAX;

/// Maps identifier codes to signals. Every value change is looked up here, so codes of up to three
/// characters index a table.
#[derive(Default)]
pub(super) struct IdCodes {
    short: Vec<u32>,
    long: HashMap<Vec<u8>, u32>,
    count: u32,
}

impl IdCodes {
    pub(super) fn count(&self) -> usize {
        self.count as usize
    }

    /// A code that is declared again is the same net.
    pub(super) fn declare(&mut self, code: &[u8]) -> SignalId {
        let signal = match slot(code) {
            Some(slot) => {
                self.short.resize(self.short.len().max(slot + 1), UNUSED);
                &mut self.short[slot]
            }
            None => self.long.entry(code.to_vec()).or_insert(UNUSED),
        };
        if *signal == UNUSED {
            *signal = self.count;
            self.count += 1;
        }
        *signal as SignalId
    }

    #[inline]
    pub(super) fn signal(&self, code: &[u8]) -> Option<SignalId> {
        let signal = match slot(code) {
            Some(slot) => *self.short.get(slot)?,
            None => *self.long.get(code)?,
        };
        if signal == UNUSED {
            return None;
        }
        Some(signal as SignalId)
    }

    /// Whether a longer code starts with `code`.
    pub(super) fn has_longer(&self, code: &[u8]) -> bool {
        for next in b'!'..=b'~' {
            let longer = [code, &[next]].concat();
            if slot(&longer).is_some()
                && (self.signal(&longer).is_some() || self.has_longer(&longer))
            {
                return true;
            }
        }
        self.long
            .keys()
            .any(|long| long.len() > code.len() && long.starts_with(code))
    }
}

#[inline]
fn slot(code: &[u8]) -> Option<usize> {
    if code.len() > 3 {
        return None;
    }
    let mut slot = 0;
    for &byte in code.iter().rev() {
        if !byte.is_ascii_graphic() {
            return None;
        }
        slot = slot * 95 + usize::from(byte - b' ');
    }
    Some(slot)
}
