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

pub struct Overload {
    /// An operator's name has no quotes.
    pub name: &'static str,
    specification: String,
    /// What follows the specification in a body, or `None` for an alias of the library's function.
    body: Option<String>,
}

impl Overload {
    /// The parameters have the library's names, by which a call may give them.
    pub fn new(
        name: &'static str,
        parameters: &[(&str, OperandType)],
        result: &str,
        value: String,
    ) -> Self {
        let mut declared = Vec::new();
        let mut words = String::new();
        for (parameter, kind) in parameters {
            let default = if *parameter == "xmap" { " := '0'" } else { "" };
            declared.push(format!("{parameter} : {}{default}", kind.name));
            words += &kind.word_declaration(parameter);
        }
        Self {
            name,
            specification: format!("({}) return {result}", declared.join("; ")),
            body: Some(format!("is{words} begin return {value}; end")),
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
        let types: Vec<_> = types.iter().map(|kind| kind.name).collect();
        Self {
            name,
            specification: format!("[{} return {result}]", types.join(", ")),
            body: None,
        }
    }

    pub fn declaration(&self, package: &str) -> String {
        let (name, specification) = (designator(self.name), &self.specification);
        match self.body {
            Some(_) => format!("function {name} {specification};\n"),
            None => format!("alias {name} is ieee.{package}.{name} {specification};\n"),
        }
    }

    pub fn body(&self) -> String {
        let (name, specification) = (designator(self.name), &self.specification);
        match &self.body {
            Some(body) => format!("function {name} {specification} {body};\n"),
            None => String::new(),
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
