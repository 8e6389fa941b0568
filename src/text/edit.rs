//! Applies a list of edits to the bytes of a file.
//!
//! Every span points into the original text, so edits can be collected in any order.

use std::ops::Range;

/// New bytes for a span of a text. An empty span is an insertion.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    span: Range<usize>,
    replacement: Vec<u8>,
}

impl Edit {
    pub(crate) fn replace(span: Range<usize>, replacement: impl Into<Vec<u8>>) -> Self {
        Self {
            span,
            replacement: replacement.into(),
        }
    }

    pub(crate) fn insert(offset: usize, text: impl Into<Vec<u8>>) -> Self {
        Self::replace(offset..offset, text)
    }

    pub(crate) fn delete(span: Range<usize>) -> Self {
        Self::replace(span, Vec::new())
    }
}

/// `original` with `edits` made.
///
/// Insertions at one offset keep their order in `edits`, and come before a replacement that starts
/// there. Where spans overlap, all the bytes that they cover go, and every replacement is written.
pub(crate) fn apply(original: &[u8], mut edits: Vec<Edit>) -> Vec<u8> {
    edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
    let mut edited = Vec::with_capacity(original.len());
    let mut copied_to = 0;
    for edit in edits {
        if edit.span.start > copied_to {
            edited.extend_from_slice(&original[copied_to..edit.span.start]);
        }
        edited.extend_from_slice(&edit.replacement);
        copied_to = copied_to.max(edit.span.end);
    }
    edited.extend_from_slice(&original[copied_to..]);
    edited
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn insertions_at_one_offset_keep_their_order_and_precede_a_replacement() {
        let edits = vec![
            Edit::insert(3, ";"),
            Edit::replace(0..1, "x"),
            Edit::insert(0, "f"),
            Edit::insert(0, "("),
            Edit::insert(1, ")"),
        ];
        assert_eq!(apply(b"a+b", edits), b"f(x)+b;");
    }

    #[test]
    fn overlapping_spans_remove_each_byte_once() {
        let edits = vec![Edit::replace(2..3, "x"), Edit::delete(1..4)];
        assert_eq!(apply(b"abcde", edits), b"axe");
    }
}
