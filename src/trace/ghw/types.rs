//! A GHW's tables of names and VHDL types. The types tell how many values each signal has, and how
//! each is stored.

use std::rc::Rc;

use super::source::ByteReader;
use crate::circuit::Range;
use crate::trace::binary::ReadNumbers;
use crate::trace::error::{Result, TraceError};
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
const STD_LOGIC_LITERALS: [&str; 9] = [
    "'U'", "'X'", "'0'", "'1'", "'Z'", "'W'", "'L'", "'H'", "'-'",
];
/// The deepest nesting of types. It is limited because types are walked by recursion.
const MAX_TYPE_DEPTH: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ScalarKind {
    StdLogic,
    /// `bit` or `boolean`.
    TwoValued,
    Enumeration,
    Integer,
    Real,
}

pub(super) enum TypeShape {
    ScalarKind(ScalarKind),
    /// `ranges` is empty while the array is unbounded, and has `None` for a null range.
    Array {
        element: Rc<VhdlType>,
        declared_element: Rc<VhdlType>,
        dimensions: u64,
        ranges: Vec<Option<Range>>,
    },
    Record(Vec<(Rc<str>, Rc<VhdlType>)>),
}

pub(super) struct VhdlType {
    pub shape: TypeShape,
    pub is_bounded: bool,
    depth: usize,
}

#[derive(Default)]
pub(super) struct TypeTables {
    names: Vec<Rc<str>>,
    types: Vec<Rc<VhdlType>>,
    /// A few bytes can declare a huge type, so the work is counted.
    parts: u64,
}

impl ScalarKind {
    /// Reads one value, and gives its character if it is a logic level.
    #[inline]
    pub(super) fn read(self, source: &mut ByteReader) -> Result<Option<u8>> {
        let symbols: &[u8] = match self {
            Self::StdLogic => b"UX01ZWLH-",
            Self::TwoValued => b"01",
            Self::Enumeration => {
                source.byte()?;
                return Ok(None);
            }
            Self::Integer => {
                source.signed()?;
                return Ok(None);
            }
            Self::Real => {
                source.read_bytes::<8>()?;
                return Ok(None);
            }
        };
        match symbols.get(usize::from(source.byte()?)) {
            Some(&symbol) => Ok(Some(symbol)),
            None => Err(TraceError::damaged("a value is not one of its type")),
        }
    }

    pub(super) fn is_logic(self) -> bool {
        matches!(self, Self::StdLogic | Self::TwoValued)
    }
}

impl TypeTables {
    /// Reads the table of names. They are sorted, and each ends in the length of the prefix that
    /// the next name shares with it.
    pub(super) fn read_names(&mut self, source: &mut ByteReader) -> Result<()> {
        source.expect(&[0; 4])?;
        let (count, _total_length) = (source.fixed_width::<4>()?, source.fixed_width::<4>()?);
        let (mut name, mut size) = (Vec::new(), 0);
        self.names = vec!["".into()];
        for _ in 0..count {
            let mut byte = source.byte()?;
            while byte & 0x60 != 0 {
                name.push(byte);
                limits::MAX_WORD.check("a name", name.len() as u64)?;
                byte = source.byte()?;
            }
            size += (name.len() + 2 * size_of::<Rc<str>>()) as u64;
            limits::MAX_NAMES.check("the list of names", size)?;
            let from_latin1: String = name.iter().copied().map(char::from).collect();
            self.names.push(from_latin1.into());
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

    pub(super) fn read_types(&mut self, source: &mut ByteReader, has_units: bool) -> Result<()> {
        source.expect(&[0; 4])?;
        for _ in 0..source.fixed_width::<4>()? {
            let (kind, _name) = (source.byte()?, self.name(source)?);
            let declared = self.declaration(source, kind, has_units)?;
            self.types.push(declared);
        }
        let _end_mark = source.byte()?;
        Ok(())
    }

    pub(super) fn name(&self, source: &mut ByteReader) -> Result<Rc<str>> {
        entry(&self.names, source.unsigned()?)
    }

    pub(super) fn type_of(&self, source: &mut ByteReader) -> Result<Rc<VhdlType>> {
        entry(&self.types, source.unsigned()?.wrapping_sub(1))
    }

    pub(super) fn count_parts(&mut self, parts: u64) -> Result<()> {
        self.parts = self.parts.saturating_add(parts);
        limits::check_ghw_parts(self.parts)
    }

    fn declaration(
        &mut self,
        source: &mut ByteReader,
        kind: u8,
        has_units: bool,
    ) -> Result<Rc<VhdlType>> {
        let shape = match kind {
            TWO_VALUED | ENUMERATION => TypeShape::ScalarKind(self.enumeration(source, kind)?),
            REAL => TypeShape::ScalarKind(ScalarKind::Real),
            _ if INTEGERS.contains(&kind) => TypeShape::ScalarKind(ScalarKind::Integer),
            _ if PHYSICALS.contains(&kind) => {
                if has_units {
                    for _ in 0..source.unsigned()? {
                        let _unit = self.name(source)?;
                        let _size = source.signed()?;
                    }
                }
                TypeShape::ScalarKind(ScalarKind::Integer)
            }
            ARRAY => {
                let element = self.type_of(source)?;
                let dimensions = source.unsigned()?;
                for _ in 0..dimensions {
                    let _index_type = self.type_of(source)?;
                }
                TypeShape::Array {
                    declared_element: element.clone(),
                    element,
                    dimensions,
                    ranges: Vec::new(),
                }
            }
            RECORD => {
                let count = source.unsigned()?;
                self.count_parts(count)?;
                let mut fields = Vec::new();
                for _ in 0..count {
                    fields.push((self.name(source)?, self.type_of(source)?));
                }
                TypeShape::Record(fields)
            }
            SCALAR_SUBTYPE => {
                let base = self.type_of(source)?;
                read_range(source)?;
                return Ok(base);
            }
            _ if BOUNDED_SUBTYPES.contains(&kind) => {
                let base = self.type_of(source)?;
                return self.bounded(source, &base);
            }
            _ if UNBOUNDED_SUBTYPES.contains(&kind) => return self.type_of(source),
            _ => {
                let help =
                    "it is damaged, or from a newer GHDL: write a VCD or FST with --vcd or --fst";
                return Err(TraceError::new(
                    format!("a type is of the unknown kind {kind}"),
                    help,
                ));
            }
        };
        self.of_shape(shape)
    }

    /// Reads the literals of an enumeration, which tell whether it is `std_logic`.
    fn enumeration(&mut self, source: &mut ByteReader, kind: u8) -> Result<ScalarKind> {
        let count = source.unsigned()?;
        self.count_parts(count)?;
        let mut literals = Vec::new();
        for _ in 0..count {
            literals.push(self.name(source)?);
        }
        if literals
            .iter()
            .map(|literal| &**literal)
            .eq(STD_LOGIC_LITERALS)
        {
            Ok(ScalarKind::StdLogic)
        } else if kind == TWO_VALUED {
            Ok(ScalarKind::TwoValued)
        } else {
            Ok(ScalarKind::Enumeration)
        }
    }

    /// Reads the bounds that `base` lacks.
    fn bounded(&mut self, source: &mut ByteReader, base: &Rc<VhdlType>) -> Result<Rc<VhdlType>> {
        let shape = match &base.shape {
            TypeShape::ScalarKind(_) => return Ok(base.clone()),
            TypeShape::Array {
                declared_element,
                dimensions,
                ..
            } => {
                self.count_parts(*dimensions)?;
                let ranges = (0..*dimensions)
                    .map(|_| read_range(source))
                    .collect::<Result<_>>()?;
                let element = self.bounded_if_needed(source, declared_element)?;
                TypeShape::Array {
                    element,
                    declared_element: declared_element.clone(),
                    dimensions: *dimensions,
                    ranges,
                }
            }
            TypeShape::Record(fields) => {
                self.count_parts(fields.len() as u64)?;
                let fields = fields.iter().map(|(name, field)| {
                    Ok((name.clone(), self.bounded_if_needed(source, field)?))
                });
                TypeShape::Record(fields.collect::<Result<_>>()?)
            }
        };
        self.of_shape(shape)
    }

    fn bounded_if_needed(
        &mut self,
        source: &mut ByteReader,
        part: &Rc<VhdlType>,
    ) -> Result<Rc<VhdlType>> {
        if part.is_bounded {
            Ok(part.clone())
        } else {
            self.bounded(source, part)
        }
    }

    fn of_shape(&mut self, shape: TypeShape) -> Result<Rc<VhdlType>> {
        self.count_parts(size_of::<VhdlType>() as u64 / 8)?;
        let (is_bounded, inner_depth) = match &shape {
            TypeShape::ScalarKind(_) => (true, 0),
            TypeShape::Array {
                element, ranges, ..
            } => (!ranges.is_empty(), element.depth),
            TypeShape::Record(fields) => (
                fields.iter().all(|(_, field)| field.is_bounded),
                fields
                    .iter()
                    .map(|(_, field)| field.depth)
                    .max()
                    .unwrap_or(0),
            ),
        };
        if inner_depth >= MAX_TYPE_DEPTH {
            return Err(TraceError::over_limit(
                "the nesting of a type",
                MAX_TYPE_DEPTH,
            ));
        }
        Ok(Rc::new(VhdlType {
            shape,
            is_bounded,
            depth: inner_depth + 1,
        }))
    }
}

fn entry<T: Clone>(table: &[T], index: u64) -> Result<T> {
    if let Ok(index) = usize::try_from(index)
        && let Some(entry) = table.get(index)
    {
        return Ok(entry.clone());
    }
    Err(TraceError::damaged(
        "a name or type is used that was never declared",
    ))
}

/// Returns `None` for a null range, or a range of reals.
fn read_range(source: &mut ByteReader) -> Result<Option<Range>> {
    let kind = source.byte()?;
    let (left, right) = match kind & !DOWNTO {
        TWO_VALUED | ENUMERATION => (source.byte()?.into(), source.byte()?.into()),
        REAL => {
            source.read_bytes::<16>()?;
            return Ok(None);
        }
        _ => (source.signed()?, source.signed()?),
    };
    let is_null = if kind & DOWNTO == 0 {
        left > right
    } else {
        left < right
    };
    if is_null {
        return Ok(None);
    }
    Ok(Some(Range { left, right }))
}
