//! The notes under a finding's message.

use super::numbers::{count_of, with_commas};
use super::writer::FindingWriter;
use crate::check::margins::Margins;
use crate::check::{Interval, Limit, Margin};
use crate::model::{Access, Ram, Transfer};

impl FindingWriter<'_> {
    pub(super) fn notes(&self, margins: &Margins) -> Vec<String> {
        let mut notes = Vec::new();
        if self.record.lost_count > 0 {
            notes.push(self.lost_transfers());
        }
        for margin in margins.iter() {
            if self.is_other_shortfall(margin) {
                notes.push(self.shortfall(margin));
            }
        }
        let consequences = &self.record.consequences;
        if !consequences.is_empty() {
            let names: Vec<&str> = consequences.iter().map(|rule| rule.name()).collect();
            notes.push(format!("this also leads to {}", names.join(", ")));
        }
        notes
    }

    /// Lists the transfers that the LCD dropped, with consecutive characters joined into text.
    fn lost_transfers(&self) -> String {
        let lost = &self.record.lost;
        let mut names = Vec::new();
        for run in lost.chunk_by(|a, b| is_text(a) && is_text(b) && a.number + 1 == b.number) {
            if let [transfer] = run {
                names.push(self.name(transfer));
            } else {
                let codes: Vec<u8> = run.iter().map(|transfer| transfer.byte).collect();
                names.push(self.text(&codes));
            }
        }
        let unnamed = self.record.lost_count - lost.len() as u64;
        if unnamed > 0 {
            names.push(format!("and {} more", with_commas(unnamed)));
        }
        let count = count_of(self.record.lost_count, "transfer");
        format!("the LCD ignores {count}: {}", names.join(", "))
    }

    /// Whether `margin` needs a note of its own. Fixing the first occurrence is not enough where
    /// another limit of the rule is missed too, or the same one by more.
    fn is_other_shortfall(&self, margin: Margin) -> bool {
        let fault = &self.record.first;
        margin.limit.rule() == fault.rule()
            && margin
                .interval
                .is_short_beyond(self.options.setup.sample_period)
            && Some(margin.interval) != fault.interval()
            && !matches!(margin.limit, Limit::InternalReset | Limit::PowerOn)
    }

    fn shortfall(&self, margin: Margin) -> String {
        let Interval { measured, required } = margin.interval;
        let name = margin.limit.name();
        let at = margin.at;
        let more = self.more(margin.interval);
        format!(
            "the shortest {name} is {measured:.4} of {required:.4}, at {at:.5}; it needs {more}"
        )
    }
}

fn is_text(transfer: &Transfer) -> bool {
    transfer.access == Access::WriteData && transfer.ram == Ram::Display
}
