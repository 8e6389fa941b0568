//! Verilator's syntax tree, from its XML or its JSON, in one shape: that of the XML.

mod json;
mod xml;

use std::collections::HashMap;

pub(crate) use self::json::from_json;
pub(crate) use self::xml::from_xml;
use crate::circuit::{FileId, Range, SourceLocation};

#[derive(Debug, Default)]
pub(crate) struct Node {
    pub kind: String,
    pub name: String,
    pub place: Option<SourceLocation>,
    /// A key of [`Tree::types`].
    pub data_type: String,
    /// A variable's direction or kind of parameter, an event's edge, an instance's module, or a module's own name.
    pub detail: String,
    /// Of a port, counted from 1.
    pub position: Option<usize>,
    pub children: Vec<Node>,
}

impl Node {
    pub(crate) fn is(&self, kind: &str) -> bool {
        self.kind == kind
    }

    /// Itself and all below it.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending
                .pop()
                .inspect(|node| pending.extend(node.children.iter().rev()))
        })
    }
}

#[derive(Debug)]
enum Type {
    Vector(Option<Range>),
    Array {
        packed: bool,
        range: Range,
        of: String,
    },
    Alias(String),
    Record {
        overlaid: bool,
        members: Vec<String>,
    },
    /// A real, a string or a class.
    Other,
}

pub(crate) struct Tree {
    pub modules: Vec<Node>,
    types: HashMap<String, Type>,
}

impl Tree {
    /// The packed range and the unpacked dimensions of a type that is made of bits.
    pub(crate) fn shape(&self, data_type: &str) -> Option<(Option<Range>, String)> {
        let width = |of: &str| Some(self.shape(of)?.0.map_or(1, Range::width));
        let flat = |width: usize| Some((Some(Range::of_width(width)), String::new()));
        match self.types.get(data_type)? {
            Type::Vector(range) => Some((*range, String::new())),
            Type::Alias(of) if of != data_type => self.shape(of),
            Type::Array {
                packed: true,
                range,
                of,
            } => flat(range.width().saturating_mul(width(of)?)),
            Type::Array {
                packed: false,
                range,
                of,
            } => self
                .shape(of)
                .map(|(word, inner)| (word, format!("[{}:{}]{inner}", range.left, range.right))),
            Type::Record { overlaid, members } => {
                let widths = members
                    .iter()
                    .map(|member| width(member))
                    .collect::<Option<Vec<_>>>()?;
                flat(if *overlaid {
                    widths.into_iter().max()?
                } else {
                    widths.into_iter().sum()
                })
            }
            Type::Alias(_) | Type::Other => None,
        }
    }

    pub(crate) fn width(&self, node: &Node) -> Option<usize> {
        self.shape(&node.data_type)
            .filter(|(_, unpacked)| unpacked.is_empty())
            .map(|(range, _)| range.map_or(1, Range::width))
    }
}

/// The digits of a constant such as `8'h41` or `4'b10z1`, from the right, as `0`, `1`, `x` and `z`.
pub(crate) fn digits(constant: &str) -> Option<Vec<u8>> {
    let (width, rest) = constant.trim_start_matches('?').split_once('\'')?;
    let (width, rest) = (
        width
            .trim_end_matches('?')
            .parse::<usize>()
            .ok()
            .filter(|&width| width <= 4096)?,
        rest.trim_start_matches('s'),
    );
    let mut digits: Vec<u8> = match rest.strip_prefix('b') {
        Some(binary) => binary.bytes().rev().collect(),
        None => {
            let nibbles = rest
                .strip_prefix('h')?
                .chars()
                .rev()
                .map(|digit| digit.to_digit(16))
                .collect::<Option<Vec<_>>>()?;
            nibbles
                .iter()
                .flat_map(|nibble| {
                    (0..4).map(move |bit| if nibble >> bit & 1 == 1 { b'1' } else { b'0' })
                })
                .collect()
        }
    };
    digits.resize(width, b'0');
    Some(digits)
}

/// The value of a constant that fits in 64 bits.
pub(crate) fn integer(constant: &str) -> Option<i64> {
    let digits = digits(constant)?;
    let value = digits.iter().rev().try_fold(0i128, |sum, digit| {
        sum.checked_mul(2)?
            .checked_add(char::from(*digit).to_digit(2)?.into())
    })?;
    let negative = constant.contains("'s") && digits.last() == Some(&b'1') && digits.len() <= 64;
    i64::try_from(if negative {
        value - (1i128 << digits.len())
    } else {
        value
    })
    .ok()
}

fn is_bits(keyword: &str) -> bool {
    !["real", "string", "event", "chandle"].contains(&keyword)
}

/// `c,8,18,8,21` or `e,8:18,8:21`.
fn place(location: &str, files: &HashMap<&str, FileId>) -> Option<SourceLocation> {
    let mut fields = location.split([',', ':']);
    Some(SourceLocation {
        file: *files.get(fields.next()?)?,
        line: fields.next()?.parse().ok()?,
    })
}
