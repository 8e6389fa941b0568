//! Changes to a file's text that keep every line where it is.

use std::cmp::Reverse;
use std::ops::Range;

/// Text goes before and after a range, which stays or is blanked.
struct Edit {
    range: Range<usize>,
    before: String,
    after: String,
    keeps_text: bool,
    purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The design cannot be simulated without it.
    Needed,
    /// It makes the simulation behave as an FPGA.
    Faithful,
    /// It lets the run end sooner.
    Proof,
    /// It makes each cycle quicker.
    Speed,
}

pub struct Edits {
    original: Vec<u8>,
    edits: Vec<Edit>,
    /// That of the edits that are made from now on.
    pub purpose: Purpose,
}

impl Edits {
    pub fn new(original: Vec<u8>) -> Self {
        Self {
            original,
            edits: Vec::new(),
            purpose: Purpose::Needed,
        }
    }

    /// Of two wraps around one range, the earlier is the outer.
    pub fn wrap(
        &mut self,
        range: Range<usize>,
        before: impl Into<String>,
        after: impl Into<String>,
    ) {
        self.edits.push(Edit {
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

    /// Edits that lie within the range go with its text.
    pub fn replace(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.edits.push(Edit {
            range,
            before: text.into(),
            after: String::new(),
            keeps_text: false,
            purpose: self.purpose,
        });
    }

    /// Takes back the edits of one purpose that touch a line, or all of them. Returns whether there were any.
    pub fn withdraw(&mut self, purpose: Purpose, line: Option<u32>) -> bool {
        let breaks: Vec<usize> = memchr::memchr_iter(b'\n', &self.original).collect();
        let line_at = |offset| breaks.partition_point(|&end| end < offset) + 1;
        let touches = |edit: &Edit, line: u32| {
            (line_at(edit.range.start)..=line_at(edit.range.end)).contains(&(line as usize))
        };
        let count = self.edits.len();
        self.edits.retain(|edit| {
            edit.purpose != purpose || line.is_some_and(|line| !touches(edit, line))
        });
        self.edits.len() < count
    }

    pub fn whole(&self) -> Vec<u8> {
        self.text(0..self.original.len())
    }

    /// A part of the file, with the edits that lie within it.
    pub fn text(&self, part: Range<usize>) -> Vec<u8> {
        #[derive(PartialEq, Eq, PartialOrd, Ord)]
        enum Mark {
            Close {
                start: Reverse<usize>,
                edit: Reverse<usize>,
            },
            Insert {
                edit: usize,
            },
            Open {
                end: Reverse<usize>,
                blanks: bool,
                edit: usize,
            },
        }
        let mut marks = Vec::new();
        for (
            edit,
            Edit {
                range, keeps_text, ..
            },
        ) in self.edits.iter().enumerate()
        {
            if range.start < part.start || range.end > part.end {
                continue;
            }
            if range.is_empty() {
                marks.push((range.start, Mark::Insert { edit }));
            } else {
                marks.push((
                    range.start,
                    Mark::Open {
                        end: Reverse(range.end),
                        blanks: !keeps_text,
                        edit,
                    },
                ));
                marks.push((
                    range.end,
                    Mark::Close {
                        start: Reverse(range.start),
                        edit: Reverse(edit),
                    },
                ));
            }
        }
        marks.sort();
        let (mut text, mut copied, mut blanked_by) = (Vec::new(), part.start, None);
        for (offset, mark) in marks {
            text.extend(
                self.original[copied..offset]
                    .iter()
                    .filter(|&&byte| blanked_by.is_none() || byte == b'\n'),
            );
            copied = offset;
            let added = match mark {
                Mark::Close {
                    edit: Reverse(edit),
                    ..
                } if blanked_by.is_none_or(|blanker| blanker == edit) => {
                    blanked_by = None;
                    &self.edits[edit].after
                }
                Mark::Insert { edit } | Mark::Open { edit, .. } if blanked_by.is_none() => {
                    blanked_by = (!self.edits[edit].keeps_text
                        && !self.edits[edit].range.is_empty())
                    .then_some(edit);
                    &self.edits[edit].before
                }
                _ => continue,
            };
            text.extend(
                added
                    .chars()
                    .map(|letter| u8::try_from(letter).unwrap_or(b'?')),
            );
        }
        text.extend(&self.original[copied..part.end]);
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, change: impl Fn(&mut Edits)) -> String {
        let mut edits = Edits::new(text.into());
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
            edits.purpose = Purpose::Faithful;
            edits.wrap(0..1, "(", ")");
            edits.wrap(2..3, "(", ")");
            assert!(
                edits.withdraw(Purpose::Faithful, Some(2))
                    && !edits.withdraw(Purpose::Faithful, Some(2))
            );
        });
        assert_eq!(text, "(a)\nkept b");
    }
}
