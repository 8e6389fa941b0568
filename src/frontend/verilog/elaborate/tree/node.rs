//! The nodes, types and constants of Verilator's tree.

use std::collections::HashMap;

use crate::circuit::{FileId, Range, SourceLocation};

const MAX_CONSTANT_WIDTH: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct AstNode {
    pub kind: String,
    pub name: String,
    pub location: Option<SourceLocation>,
    /// A key of [`Ast::types`].
    pub data_type: String,
    /// A variable's direction or kind of parameter, an event's edge, an instance's module, a
    /// module's own name, or the scopes in a hierarchical reference.
    pub detail: String,
    /// A port's position, counted from 1.
    pub position: Option<usize>,
    pub children: Vec<AstNode>,
}

impl AstNode {
    pub(crate) fn is(&self, kind: &str) -> bool {
        self.kind == kind
    }

    pub(crate) fn is_assignment(&self) -> bool {
        self.kind.starts_with("assign") || self.is("contassign")
    }

    /// The port of this module that a connection names, by name or by position.
    pub(crate) fn connected_port(&self, connection: &Self) -> Option<&Self> {
        let position = match connection.name.strip_prefix("__pinNumber") {
            Some(number) => number.parse().ok(),
            None => None,
        };
        self.children.iter().find(|var| {
            var.is("var")
                && (var.name == connection.name || (position.is_some() && var.position == position))
        })
    }

    /// This node and all below it, in the order of the source.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().rev());
            Some(node)
        })
    }
}

#[derive(Debug)]
pub(super) enum DataType {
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

pub(crate) struct Ast {
    pub modules: Vec<AstNode>,
    pub(super) types: HashMap<String, DataType>,
}

impl Ast {
    /// The packed range and the unpacked dimensions of a type that is made of bits.
    pub(crate) fn shape(&self, data_type: &str) -> Option<(Option<Range>, String)> {
        let width = |of: &str| Some(self.shape(of)?.0.map_or(1, Range::width));
        let flat = |width: usize| Some((Some(Range::of_width(width)), String::new()));
        match self.types.get(data_type)? {
            DataType::Vector(range) => Some((*range, String::new())),
            DataType::Alias(of) if of != data_type => self.shape(of),
            DataType::Array {
                packed: true,
                range,
                of,
            } => flat(range.width().saturating_mul(width(of)?)),
            DataType::Array {
                packed: false,
                range,
                of,
            } => self
                .shape(of)
                .map(|(word, inner)| (word, format!("[{}:{}]{inner}", range.left, range.right))),
            DataType::Record { overlaid, members } => {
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
            DataType::Alias(_) | DataType::Other => None,
        }
    }

    /// The ranges that select one bit of a packed array, or of a memory's word that is one.
    pub(crate) fn packed_dimensions(&self, data_type: &str) -> Option<Vec<Range>> {
        match self.types.get(data_type)? {
            DataType::Alias(of) if of != data_type => self.packed_dimensions(of),
            DataType::Array {
                packed: false, of, ..
            } => self.packed_dimensions(of),
            DataType::Array { range, of, .. } => {
                let mut dimensions = vec![*range];
                match self.packed_dimensions(of) {
                    Some(inner) => dimensions.extend(inner),
                    None => dimensions.extend(self.shape(of)?.0),
                }
                Some(dimensions)
            }
            _ => None,
        }
    }

    pub(crate) fn width(&self, node: &AstNode) -> Option<usize> {
        let (range, unpacked) = self.shape(&node.data_type)?;
        if !unpacked.is_empty() {
            return None;
        }
        Some(range.map_or(1, Range::width))
    }
}

/// The digits of a constant such as `8'h41` or `4'b10z1`, from the right, as `0`, `1`, `x` and `z`.
pub(crate) fn digits(constant: &str) -> Option<Vec<u8>> {
    let (width, rest) = constant.trim_start_matches('?').split_once('\'')?;
    let width: usize = width.trim_end_matches('?').parse().ok()?;
    if width > MAX_CONSTANT_WIDTH {
        return None;
    }
    let rest = rest.trim_start_matches('s');
    let mut digits = Vec::new();
    if let Some(binary) = rest.strip_prefix('b') {
        digits.extend(binary.bytes().rev());
    } else {
        for digit in rest.strip_prefix('h')?.chars().rev() {
            let nibble = digit.to_digit(16)?;
            digits.extend((0..4).map(|bit| if nibble >> bit & 1 == 1 { b'1' } else { b'0' }));
        }
    }
    digits.resize(width, b'0');
    Some(digits)
}

/// The value of a constant that fits in 64 bits.
pub(crate) fn integer(constant: &str) -> Option<i64> {
    let digits = digits(constant)?;
    let mut value = 0i128;
    for &digit in digits.iter().rev() {
        let bit = char::from(digit).to_digit(2)?;
        value = value.checked_mul(2)?.checked_add(bit.into())?;
    }
    let negative = constant.contains("'s") && digits.last() == Some(&b'1') && digits.len() <= 64;
    if negative {
        value -= 1i128 << digits.len();
    }
    i64::try_from(value).ok()
}

pub(super) fn is_bits(keyword: &str) -> bool {
    !["real", "string", "event", "chandle"].contains(&keyword)
}

/// Reads a location such as `c,8,18,8,21` or `e,8:18,8:21`.
pub(super) fn parse_location(text: &str, files: &HashMap<&str, FileId>) -> Option<SourceLocation> {
    let mut fields = text.split([',', ':']);
    Some(SourceLocation {
        file: *files.get(fields.next()?)?,
        line: fields.next()?.parse().ok()?,
    })
}
