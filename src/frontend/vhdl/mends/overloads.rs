//! One function of a stand-in package, and the types of its operands, as pieces of VHDL.

/// What an operand's value means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Unsigned,
    Signed,
    Natural,
    Integer,
    Bit,
    /// Anything else, which a function takes as it is.
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct OperandType {
    pub name: &'static str,
    pub reading: Reading,
    /// Whether it is made of `bit`, and not of `std_ulogic`.
    pub is_of_bit: bool,
    /// Whether `tb/ghdl/arithmetic.vhd` takes it only after a type conversion.
    is_foreign: bool,
}

pub const NATURAL: OperandType = OperandType::new("natural", Reading::Natural);
pub const INTEGER: OperandType = OperandType::new("integer", Reading::Integer);
pub const LOGIC: OperandType = OperandType::new("std_ulogic", Reading::Bit);
pub const BIT: OperandType = OperandType::new("bit", Reading::Bit).of_bit();
pub const UNSIGNED: OperandType = OperandType::new("unsigned", Reading::Unsigned);
pub const SIGNED: OperandType = OperandType::new("signed", Reading::Signed);
pub const LOGIC_VECTOR: OperandType = OperandType::new("std_logic_vector", Reading::Unsigned);
/// Only VHDL-93 needs this beside [`LOGIC_VECTOR`].
pub const ULOGIC_VECTOR: OperandType =
    OperandType::new("std_ulogic_vector", Reading::Unsigned).foreign();
pub const BIT_VECTOR: OperandType = OperandType::new("bit_vector", Reading::Unsigned).of_bit();

impl OperandType {
    pub const fn new(name: &'static str, reading: Reading) -> Self {
        Self {
            name,
            reading,
            is_of_bit: false,
            is_foreign: false,
        }
    }

    pub const fn of_bit(self) -> Self {
        Self {
            is_of_bit: true,
            ..self
        }
    }

    pub const fn foreign(self) -> Self {
        Self {
            is_foreign: true,
            ..self
        }
    }

    pub fn is_vector(self) -> bool {
        matches!(self.reading, Reading::Unsigned | Reading::Signed)
    }

    pub fn is_signed(self) -> bool {
        matches!(self.reading, Reading::Signed | Reading::Integer)
    }

    /// The type of a vector's elements.
    pub fn element(self) -> Self {
        if self.is_of_bit { BIT } else { LOGIC }
    }

    /// The kind of integer that the IEEE's packages pair with a vector.
    pub fn number(self) -> Self {
        if self.is_signed() { INTEGER } else { NATURAL }
    }

    /// A parameter as a `word` if it is a vector, and as a `std_ulogic` if it is a bit.
    pub fn read(self, parameter: &str) -> String {
        match (self.is_vector(), self.is_of_bit) {
            (true, _) => format!("{parameter}_word"),
            (false, true) => format!("as_logic({parameter})"),
            (false, false) => parameter.into(),
        }
    }

    /// The declaration of what [`Self::read`] names, if it needs one.
    fn word_declaration(self, parameter: &str) -> String {
        if !self.is_vector() {
            return String::new();
        }
        let word = match (self.is_of_bit, self.is_foreign) {
            (true, true) => format!("of_bits(bit_vector({parameter}))"),
            (true, false) => format!("of_bits({parameter})"),
            (false, true) => format!("plain(word({parameter}))"),
            (false, false) => format!("plain({parameter})"),
        };
        format!(" constant {parameter}_word : word := {word};")
    }

    /// The opposite of [`Self::read`].
    pub fn made_from(self, value: &str) -> String {
        match (self.is_vector(), self.is_of_bit) {
            (true, true) => format!("{}(as_bits({value}))", self.name),
            (true, false) => format!("{}({value})", self.name),
            (false, true) => format!("as_bit({value})"),
            (false, false) => value.into(),
        }
    }

    /// A value as a `word` of `size` bits.
    pub fn sized(self, value: &str, size: &str) -> String {
        let function = match self.reading {
            Reading::Unsigned => "zero_extended",
            Reading::Signed => "sign_extended",
            Reading::Natural | Reading::Integer => "of_integer",
            Reading::Bit | Reading::Other => "of_bit",
        };
        format!("{function}({}, {size})", self.read(value))
    }
}

/// The range of a vector that a function returns.
#[derive(Clone, Copy)]
pub enum ResultRange {
    DownToZero,
    FromOne,
    OfOperand,
}

pub struct Overload {
    /// An operator's name has no quotes.
    pub name: &'static str,
    pub range: ResultRange,
    /// They have the library's names, by which a call may give them.
    parameters: Vec<(String, OperandType)>,
    result: String,
    /// The result, or `None` for an alias of the library's own function.
    value: Option<String>,
}

impl Overload {
    pub fn new(
        name: &'static str,
        parameters: &[(&str, OperandType)],
        result: &str,
        value: String,
    ) -> Self {
        let parameters = parameters.iter().map(|&(name, kind)| (name.into(), kind));
        Self {
            name,
            range: ResultRange::DownToZero,
            parameters: parameters.collect(),
            result: result.into(),
            value: Some(value),
        }
    }

    pub fn binary(
        name: &'static str,
        [l, r]: [OperandType; 2],
        result: &str,
        value: String,
    ) -> Self {
        Self::new(name, &[("l", l), ("r", r)], result, value)
    }

    /// A function that GHDL gets right, but that shares its name with one that it does not.
    pub fn of_library(name: &'static str, types: &[OperandType], result: &str) -> Self {
        let parameters: Vec<_> = types.iter().map(|&kind| ("", kind)).collect();
        Self {
            value: None,
            ..Self::new(name, &parameters, result, String::new())
        }
    }

    pub fn declaration(&self, package: &str) -> String {
        if self.value.is_some() {
            return format!("{};\n", self.specification());
        }
        let (name, result) = (designator(self.name), &self.result);
        let types: Vec<_> = self.parameters.iter().map(|(_, kind)| kind.name).collect();
        let types = types.join(", ");
        format!("alias {name} is ieee.{package}.{name} [{types} return {result}];\n")
    }

    pub fn body(&self) -> String {
        let Some(value) = &self.value else {
            return String::new();
        };
        let mut text = format!("{} is", self.specification());
        for (parameter, kind) in &self.parameters {
            text += &kind.word_declaration(parameter);
        }
        match self.other_range() {
            Some(range) => format!(
                "{text} variable result : {}({range}); begin result := {value}; return result; end;\n",
                self.result
            ),
            None => format!("{text} begin return {value}; end;\n"),
        }
    }

    fn specification(&self) -> String {
        let mut declared = Vec::new();
        for (parameter, kind) in &self.parameters {
            let default = if parameter == "xmap" { " := '0'" } else { "" };
            declared.push(format!("{parameter} : {}{default}", kind.name));
        }
        let (name, declared) = (designator(self.name), declared.join("; "));
        format!("function {name} ({declared}) return {}", self.result)
    }

    /// The result's range, if it is a vector whose range does not descend to 0.
    fn other_range(&self) -> Option<String> {
        let (operand, _) = self.parameters.iter().find(|(_, kind)| kind.is_vector())?;
        match self.range {
            _ if !self.result.ends_with("_vector") => None,
            ResultRange::DownToZero => None,
            ResultRange::FromOne => Some(format!("1 to {operand}_word'length")),
            ResultRange::OfOperand => Some(format!("{operand}'range")),
        }
    }
}

/// A name as it is declared: an operator's is in quotes.
pub fn designator(name: &str) -> String {
    const WORD_OPERATORS: [&str; 16] = [
        "abs", "mod", "rem", "not", "and", "or", "xor", "nand", "nor", "xnor", "sll", "srl", "sla",
        "sra", "rol", "ror",
    ];
    let is_symbol = !name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '\'');
    if is_symbol || WORD_OPERATORS.contains(&name) {
        format!("\"{name}\"")
    } else {
        name.into()
    }
}
