//! Records edits to one file. They may nest, can be withdrawn, and keep every line's number.

use std::cmp::Reverse;
use std::ops::Range;

use crate::circuit::SourceLocation;
use crate::frontend::vhdl::file::latin1;
use crate::text::edit::{self, Edit};

/// Text to put before and after a range. The range's own text is kept, or removed but for its line
/// breaks.
struct NestedEdit {
    range: Range<usize>,
    before: String,
    after: String,
    keeps_text: bool,
    purpose: EditPurpose,
}

/// What an edit does at one offset. The derived order is the order of the text there: ranges close
/// from the inside out, then come insertions, and then ranges open from the outside in.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Boundary {
    Close {
        start: Reverse<usize>,
        index: Reverse<usize>,
    },
    Insert {
        index: usize,
    },
    Open {
        end: Reverse<usize>,
        removes_text: bool,
        index: usize,
    },
}

/// Why an edit is made, which decides when it may be withdrawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EditPurpose {
    /// The design cannot be simulated without the edit.
    Required,
    /// The edit makes the simulation behave as an FPGA does.
    MatchFpga,
    /// The edit lets the run end once the design's state repeats.
    Recurrence,
    /// The edit makes each cycle faster.
    Speed,
    /// The edit is held back until GHDL's synthesis complains of this line.
    Remedy(SourceLocation),
    /// The edit serves only a simulator, and this copy is for synthesis. It is never made.
    Dropped,
}

pub struct FileEdits {
    original: Vec<u8>,
    edits: Vec<NestedEdit>,
    /// The purpose that each new edit is recorded with.
    pub purpose: EditPurpose,
}

impl FileEdits {
    pub fn new(original: Vec<u8>) -> Self {
        Self {
            original,
            edits: Vec::new(),
            purpose: EditPurpose::Required,
        }
    }

    /// Puts text around a range. Of two wraps around the same range, the earlier is the outer.
    pub fn wrap(
        &mut self,
        range: Range<usize>,
        before: impl Into<String>,
        after: impl Into<String>,
    ) {
        self.edits.push(NestedEdit {
            range,
            before: before.into(),
            after: after.into(),
            keeps_text: true,
            purpose: self.purpose,
        });
    }

    pub fn insert(&mut self, offset: usize, text: impl Into<String>) {
        self.wrap(offset..offset, text, "");
    }

    /// Replaces a range, together with any edits that lie within it.
    pub fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.edits.push(NestedEdit {
            range,
            before: text.into(),
            after: String::new(),
            keeps_text: false,
            purpose: self.purpose,
        });
    }

    /// Removes the edits of one purpose that touch `line`, or with no line all of that purpose.
    /// Returns whether there were any.
    pub fn withdraw(&mut self, purpose: EditPurpose, line: Option<u32>) -> bool {
        let breaks: Vec<usize> = memchr::memchr_iter(b'\n', &self.original).collect();
        let count_before = self.edits.len();
        self.edits.retain(|edit| {
            let first_line = breaks.partition_point(|&end| end < edit.range.start) + 1;
            let last_line = breaks.partition_point(|&end| end < edit.range.end) + 1;
            let touches =
                line.is_none_or(|line| (first_line..=last_line).contains(&(line as usize)));
            edit.purpose != purpose || !touches
        });
        self.edits.len() < count_before
    }

    /// Makes the edits that remedy a complaint about `location`. Returns whether there were any.
    pub fn apply_remedy(&mut self, location: SourceLocation) -> bool {
        let mut has_any = false;
        for edit in &mut self.edits {
            if edit.purpose == EditPurpose::Remedy(location) {
                edit.purpose = EditPurpose::Required;
                has_any = true;
            }
        }
        has_any
    }

    /// A part of the file as it is adapted so far, on one line.
    pub fn spelling(&self, part: Range<usize>) -> String {
        latin1(&self.text(part)).replace(['\r', '\n'], " ")
    }

    pub fn whole(&self) -> Vec<u8> {
        self.text(0..self.original.len())
    }

    /// A part of the file, with the edits that lie within it.
    pub fn text(&self, part: Range<usize>) -> Vec<u8> {
        let original = &self.original[part.clone()];
        let mut flat = Vec::new();
        let mut previous = 0;
        // The replacement whose range is open. It hides the edits within that range.
        let mut replacing = None;
        for (offset, boundary) in self.boundaries(&part) {
            let offset = offset - part.start;
            if replacing.is_some() {
                let line_breaks = memchr::memchr_iter(b'\n', &original[previous..offset]).count();
                flat.push(Edit::replace(previous..offset, "\n".repeat(line_breaks)));
            }
            previous = offset;
            let added = match boundary {
                Boundary::Close {
                    index: Reverse(index),
                    ..
                } if replacing.is_none() || replacing == Some(index) => {
                    replacing = None;
                    &self.edits[index].after
                }
                Boundary::Insert { index } if replacing.is_none() => &self.edits[index].before,
                Boundary::Open {
                    index,
                    removes_text,
                    ..
                } if replacing.is_none() => {
                    if removes_text {
                        replacing = Some(index);
                    }
                    &self.edits[index].before
                }
                _ => continue,
            };
            flat.push(Edit::insert(offset, to_latin1(added)));
        }
        edit::apply(original, flat)
    }

    /// The offsets at which the edits within `part` open and close, in the order of the text.
    fn boundaries(&self, part: &Range<usize>) -> Vec<(usize, Boundary)> {
        let mut boundaries = Vec::new();
        for (index, edit) in self.edits.iter().enumerate() {
            let Range { start, end } = edit.range;
            let is_made = !matches!(edit.purpose, EditPurpose::Remedy(_) | EditPurpose::Dropped);
            if !is_made || start < part.start || end > part.end {
                continue;
            }
            if edit.range.is_empty() {
                boundaries.push((start, Boundary::Insert { index }));
                continue;
            }
            let open = Boundary::Open {
                end: Reverse(end),
                removes_text: !edit.keeps_text,
                index,
            };
            let close = Boundary::Close {
                start: Reverse(start),
                index: Reverse(index),
            };
            boundaries.extend([(start, open), (end, close)]);
        }
        boundaries.sort();
        boundaries
    }
}

fn to_latin1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|letter| u8::try_from(letter).unwrap_or(b'?'))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, change: impl Fn(&mut FileEdits)) -> String {
        let mut edits = FileEdits::new(text.into());
        change(&mut edits);
        String::from_utf8(edits.whole()).unwrap()
    }

    #[test]
    fn wraps_nest_by_size_and_then_by_age() {
        let text = edited("a+b;", |edits| {
            edits.wrap(2..3, "[", "]");
            edits.wrap(0..3, "f(", ")");
            edits.wrap(0..3, "{", "}");
            edits.replace(0..1, "x");
            edits.insert(3, " := 0");
        });
        assert_eq!(text, "f({x+[b]}) := 0;");
    }

    #[test]
    fn a_replacement_keeps_its_line_breaks_and_swallows_inner_edits() {
        let text = edited("a\nb\nc d", |edits| {
            edits.wrap(2..3, "(", ")");
            edits.replace(0..5, "x");
        });
        assert_eq!(text, "x\n\n d");
    }

    #[test]
    fn withdraws_only_edits_of_that_purpose_on_the_line() {
        let text = edited("a\nb", |edits| {
            edits.insert(2, "kept ");
            edits.purpose = EditPurpose::MatchFpga;
            edits.wrap(0..1, "(", ")");
            edits.wrap(2..3, "(", ")");
            assert!(
                edits.withdraw(EditPurpose::MatchFpga, Some(2))
                    && !edits.withdraw(EditPurpose::MatchFpga, Some(2))
            );
        });
        assert_eq!(text, "(a)\nkept b");
    }
}
