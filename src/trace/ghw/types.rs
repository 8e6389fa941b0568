//! A GHW's tables of names and VHDL types. The types tell how many values each signal has, and how each is stored.

use std::rc::Rc;

use super::source::Source;
use crate::check::grouped;
use crate::circuit::Range;
use crate::trace::binary::ReadNumbers;
use crate::trace::error::{Error, Result};
use crate::trace::limits;

const TWO_VALUED: u8 = 22;
const ENUMERATION: u8 = 23;
const INTEGERS: [u8; 2] = [25, 26];
const REAL: u8 = 27;
const PHYSICALS: [u8; 2] = [28, 29];
const ARRAY: u8 = 31;
const RECORD: u8 = 32;
const SCALAR_SUBTYPE: u8 = 34;
const BOUNDED_SUBTYPES: [u8; 2] = [35, 38];
const UNBOUNDED_SUBTYPES: [u8; 2] = [37, 39];
const DOWNTO: u8 = 0x80;
/// Types are walked by recursion.
const DEEPEST: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scalar {
    StdLogic,
    /// `bit` or `boolean`.
    TwoValued,
    Enumeration,
    Integer,
    Real,
}

pub(super) enum Shape {
    Scalar(Scalar),
    /// `ranges` is empty while the array is unbounded, and has `None` for a null range.
    Array {
        element: Rc<Type>,
        declared_element: Rc<Type>,
        dimensions: u64,
        ranges: Vec<Option<Range>>,
    },
    Record(Vec<(Rc<str>, Rc<Type>)>),
}

pub(super) struct Type {
    pub shape: Shape,
    pub is_bounded: bool,
    depth: usize,
}

#[derive(Default)]
pub(super) struct Tables {
    names: Vec<Rc<str>>,
    types: Vec<Rc<Type>>,
    /// A few bytes can declare a huge type, so the work is counted.
    parts: u64,
}

impl Scalar {
    /// Reads one value, and gives its character if it is a logic level.
    #[inline]
    pub(super) fn read(self, source: &mut Source) -> Result<Option<u8>> {
        let symbols: &[u8] = match self {
            Self::StdLogic => b"UX01ZWLH-",
            Self::TwoValued => b"01",
            Self::Enumeration => return Ok(source.byte().map(|_| None)?),
            Self::Integer => return Ok(source.signed().map(|_| None)?),
            Self::Real => return Ok(source.array::<8>().map(|_| None)?),
        };
        let symbol = symbols.get(usize::from(source.byte()?));
        symbol
            .map(|&symbol| Some(symbol))
            .ok_or_else(|| Error::damaged("a value is not one of its type"))
    }

    pub(super) fn is_logic(self) -> bool {
        matches!(self, Self::StdLogic | Self::TwoValued)
    }
}

impl Tables {
    /// The names are sorted, and each ends in how much of it the next one shares.
    pub(super) fn read_names(&mut self, source: &mut Source) -> Result<()> {
        source.expect(&[0; 4])?;
        let (count, _total_length) = (source.fixed::<4>()?, source.fixed::<4>()?);
        let (mut name, mut size) = (Vec::new(), 0);
        self.names = vec!["".into()];
        for _ in 0..count {
            let mut byte = source.byte()?;
            while byte & 0x60 != 0 {
                name.push(byte);
                limits::WORD.admit("a name", name.len() as u64)?;
                byte = source.byte()?;
            }
            size += (name.len() + 2 * size_of::<Rc<str>>()) as u64;
            limits::NAMES.admit("the list of names", size)?;
            self.names.push(
                name.iter()
                    .map(|&latin| char::from(latin))
                    .collect::<String>()
                    .into(),
            );
            let mut shared = usize::from(byte & 0x1F);
            for shift in [5, 10, 15, 20] {
                if byte >= 0x80 {
                    byte = source.byte()?;
                    shared |= usize::from(byte & 0x1F) << shift;
                }
            }
            name.truncate(shared);
        }
        source.expect(b"EOS\0")
    }

    pub(super) fn read_types(&mut self, source: &mut Source, has_units: bool) -> Result<()> {
        source.expect(&[0; 4])?;
        for _ in 0..source.fixed::<4>()? {
            let (kind, _name) = (source.byte()?, self.name(source)?);
            let declared = self.declaration(source, kind, has_units)?;
            self.types.push(declared);
        }
        Ok(source.byte().map(drop)?)
    }

    pub(super) fn name(&self, source: &mut Source) -> Result<Rc<str>> {
        entry(&self.names, source.unsigned()?)
    }

    pub(super) fn type_of(&self, source: &mut Source) -> Result<Rc<Type>> {
        entry(&self.types, source.unsigned()?.wrapping_sub(1))
    }

    pub(super) fn count_parts(&mut self, parts: u64) -> Result<()> {
        self.parts = self.parts.saturating_add(parts);
        admit_parts(self.parts)
    }

    fn declaration(&mut self, source: &mut Source, kind: u8, has_units: bool) -> Result<Rc<Type>> {
        let shape = match kind {
            TWO_VALUED | ENUMERATION => {
                let count = source.unsigned()?;
                self.count_parts(count)?;
                let literals = (0..count)
                    .map(|_| self.name(source))
                    .collect::<Result<Vec<_>>>()?;
                let are = |known: &[&str]| {
                    literals
                        .iter()
                        .map(|literal| &**literal)
                        .eq(known.iter().copied())
                };
                Shape::Scalar(match kind {
                    _ if are(&[
                        "'U'", "'X'", "'0'", "'1'", "'Z'", "'W'", "'L'", "'H'", "'-'",
                    ]) =>
                    {
                        Scalar::StdLogic
                    }
                    TWO_VALUED => Scalar::TwoValued,
                    _ => Scalar::Enumeration,
                })
            }
            REAL => Shape::Scalar(Scalar::Real),
            _ if INTEGERS.contains(&kind) || PHYSICALS.contains(&kind) => {
                for _ in 0..if PHYSICALS.contains(&kind) && has_units {
                    source.unsigned()?
                } else {
                    0
                } {
                    let (_unit, _size) = (self.name(source)?, source.signed()?);
                }
                Shape::Scalar(Scalar::Integer)
            }
            ARRAY => {
                let (element, dimensions) = (self.type_of(source)?, source.unsigned()?);
                (0..dimensions).try_for_each(|_| self.type_of(source).map(drop))?;
                Shape::Array {
                    declared_element: element.clone(),
                    element,
                    dimensions,
                    ranges: Vec::new(),
                }
            }
            RECORD => {
                let count = source.unsigned()?;
                self.count_parts(count)?;
                Shape::Record(
                    (0..count)
                        .map(|_| Ok((self.name(source)?, self.type_of(source)?)))
                        .collect::<Result<_>>()?,
                )
            }
            SCALAR_SUBTYPE => {
                return self
                    .type_of(source)
                    .and_then(|base| range(source).map(|_| base));
            }
            _ if BOUNDED_SUBTYPES.contains(&kind) => {
                return self
                    .type_of(source)
                    .and_then(|base| self.bounded(source, &base));
            }
            _ if UNBOUNDED_SUBTYPES.contains(&kind) => return self.type_of(source),
            _ => {
                let help =
                    "it is damaged, or from a newer GHDL: write a VCD or FST with --vcd or --fst";
                return Err(Error::new(
                    format!("a type is of the unknown kind {kind}"),
                    help,
                ));
            }
        };
        self.of_shape(shape)
    }

    /// Reads the bounds that `base` lacks.
    fn bounded(&mut self, source: &mut Source, base: &Rc<Type>) -> Result<Rc<Type>> {
        let shape = match &base.shape {
            Shape::Scalar(_) => return Ok(base.clone()),
            Shape::Array {
                declared_element,
                dimensions,
                ..
            } => {
                self.count_parts(*dimensions)?;
                let ranges = (0..*dimensions)
                    .map(|_| range(source))
                    .collect::<Result<_>>()?;
                let element = self.completed(source, declared_element)?;
                Shape::Array {
                    element,
                    declared_element: declared_element.clone(),
                    dimensions: *dimensions,
                    ranges,
                }
            }
            Shape::Record(fields) => {
                self.count_parts(fields.len() as u64)?;
                let fields = fields
                    .iter()
                    .map(|(name, field)| Ok((name.clone(), self.completed(source, field)?)));
                Shape::Record(fields.collect::<Result<_>>()?)
            }
        };
        self.of_shape(shape)
    }

    fn completed(&mut self, source: &mut Source, part: &Rc<Type>) -> Result<Rc<Type>> {
        if part.is_bounded {
            Ok(part.clone())
        } else {
            self.bounded(source, part)
        }
    }

    fn of_shape(&mut self, shape: Shape) -> Result<Rc<Type>> {
        self.count_parts(size_of::<Type>() as u64 / 8)?;
        let (is_bounded, inner_depth) = match &shape {
            Shape::Scalar(_) => (true, 0),
            Shape::Array {
                element, ranges, ..
            } => (!ranges.is_empty(), element.depth),
            Shape::Record(fields) => (
                fields.iter().all(|(_, field)| field.is_bounded),
                fields
                    .iter()
                    .map(|(_, field)| field.depth)
                    .max()
                    .unwrap_or(0),
            ),
        };
        if inner_depth >= DEEPEST {
            return Err(Error::over_limit("the nesting of a type", DEEPEST));
        }
        Ok(Rc::new(Type {
            shape,
            is_bounded,
            depth: inner_depth + 1,
        }))
    }
}

pub(super) fn admit_parts(parts: u64) -> Result<()> {
    if parts > limits::GHW_PARTS {
        Err(Error::over_limit(
            "the number of bits and fields",
            grouped(limits::GHW_PARTS),
        ))
    } else {
        Ok(())
    }
}

fn entry<T: Clone>(table: &[T], index: u64) -> Result<T> {
    let entry = usize::try_from(index)
        .ok()
        .and_then(|index| table.get(index));
    entry
        .cloned()
        .ok_or_else(|| Error::damaged("a name or type is used that was never declared"))
}

/// `None` for a null range, or one of reals.
fn range(source: &mut Source) -> Result<Option<Range>> {
    let kind = source.byte()?;
    let (left, right) = match kind & !DOWNTO {
        TWO_VALUED | ENUMERATION => (source.byte()?.into(), source.byte()?.into()),
        REAL => return Ok(source.array::<16>().map(|_| None)?),
        _ => (source.signed()?, source.signed()?),
    };
    let is_null = if kind & DOWNTO == 0 {
        left > right
    } else {
        left < right
    };
    Ok((!is_null).then_some(Range { left, right }))
}
