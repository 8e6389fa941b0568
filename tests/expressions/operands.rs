//! Seeded operands: their types, and the values that they step through.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use crate::random::Random;

/// How many values each operand that varies steps through.
pub const STEPS: usize = 40;

/// On both sides of the sizes at which GHDL, Verilator and C++ change their ways.
const WIDTHS: [u32; 16] = [1, 2, 3, 4, 4, 5, 8, 8, 13, 16, 31, 32, 33, 64, 65, 70];
const MAX_INTEGER: i128 = i32::MAX as i128;
const NATURAL_RANGES: [(i128, i128); 5] = [(0, MAX_INTEGER), (0, 1023), (0, 7), (1, 16), (0, 1)];
const INTEGER_RANGES: [(i128, i128); 6] = [
    (-MAX_INTEGER, MAX_INTEGER),
    (-128, 127),
    (-5, 300),
    (0, 1023),
    (0, 7),
    (-9, -2),
];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum OperandType {
    Vector { name: &'static str, width: u32 },
    Integer { low: i128, high: i128 },
    Scalar(&'static str, &'static [&'static str]),
}

/// The operands of one design unit.
pub struct Operands {
    pub random: Random,
    /// Whether `unsigned` and `signed` are those of `numeric_bit`.
    pub has_numeric_bit: bool,
    widths: Vec<u32>,
    /// For each step, a number that many operands are equal or close to, so that comparisons come
    /// out both ways.
    centres: Vec<i128>,
    /// The operands that vary, by type, whether they avoid 0, and place in the expression.
    variables: BTreeMap<(OperandType, bool, usize), String>,
    constant_count: usize,
    pub declarations: String,
    /// The statements that give each variable its value for `step`.
    pub loads: String,
}

impl Operands {
    /// For `count` expressions. Few of them share few widths, since each width needs tables of its
    /// own.
    pub fn new(seed: u64, count: usize) -> Self {
        let mut random = Random(seed);
        let mut widths = vec![random.pick(&WIDTHS[..5])];
        for _ in 0..1 + count / 40 {
            widths.push(random.pick(&WIDTHS[5..]));
            widths.push(random.pick(&WIDTHS));
        }
        let mut centres = Vec::new();
        for _ in 0..STEPS {
            let power = 1 << (random.pick(&WIDTHS) - 1);
            let small = random.below(20) as i128;
            centres.push(random.pick(&[power, 2 * power, -power, small, small, -small]));
        }
        Self {
            random,
            has_numeric_bit: false,
            widths,
            centres,
            variables: BTreeMap::new(),
            constant_count: 0,
            declarations: String::new(),
            loads: String::new(),
        }
    }

    /// A width of at most `limit` bits.
    pub fn width(&mut self, limit: u32) -> u32 {
        loop {
            let width = self.random.pick(&self.widths);
            if width <= limit {
                return width;
            }
        }
    }

    /// An integer subtype. The product of two small ones is still an integer.
    pub fn integer_type(&mut self, is_natural: bool, is_small: bool) -> OperandType {
        let ranges: &[_] = if is_natural {
            &NATURAL_RANGES
        } else {
            &INTEGER_RANGES
        };
        let (low, high) = self.random.pick(ranges);
        let limit = if is_small { 32767 } else { MAX_INTEGER };
        OperandType::Integer {
            low: low.max(-limit),
            high: high.min(limit),
        }
    }

    /// The name of a variable that takes another value at each step.
    pub fn varying(&mut self, kind: &OperandType, avoids_zero: bool, place: usize) -> String {
        let key = (kind.clone(), avoids_zero, place);
        if let Some(name) = self.variables.get(&key) {
            return name.clone();
        }
        let name = format!("v{}", self.variables.len());
        let subtype = self.subtype(kind);
        // lcdsim takes any `unsigned` for `std_logic` where it guards an index, so the tables of
        // `numeric_bit` hold plain vectors.
        let (element, conversion) = match kind {
            OperandType::Vector { name, .. } if self.has_numeric_bit => {
                (subtype.replacen(name, "bit_vector", 1), *name)
            }
            _ => (subtype.clone(), ""),
        };
        let mut values = Vec::new();
        for step in 0..STEPS {
            values.push(self.literal(kind, avoids_zero, step));
        }
        let _ = writeln!(
            self.declarations,
            "variable {name} : {subtype}; variable {name}_read : {element}; \
             type {name}_table is array (0 to {}) of {element}; \
             constant {name}_values : {name}_table := ({});",
            STEPS - 1,
            values.join(", ")
        );
        let _ = writeln!(
            self.loads,
            "{name}_read := {name}_values(step); {name} := {conversion}({name}_read);"
        );
        self.variables.insert(key, name.clone());
        name
    }

    /// A literal or a named constant, close to the centre of `step`.
    pub fn constant(&mut self, kind: &OperandType, avoids_zero: bool, step: usize) -> String {
        let literal = self.literal(kind, avoids_zero, step);
        if self.random.one_in(2) {
            return match kind {
                OperandType::Integer { .. } => format!("({literal})"),
                OperandType::Vector { name, .. } | OperandType::Scalar(name, _) => {
                    format!("{name}'({literal})")
                }
            };
        }
        let (name, subtype) = (self.constant_name(), self.subtype(kind));
        let _ = writeln!(
            self.declarations,
            "constant {name} : {subtype} := {literal};"
        );
        name
    }

    /// A constant that a function gives. GHDL's analysis then leaves an expression to synthesis,
    /// where it would have worked it out for both routes alike.
    pub fn computed(&mut self, kind: &OperandType, avoids_zero: bool, step: usize) -> String {
        let literal = self.literal(kind, avoids_zero, step);
        let (name, subtype) = (self.constant_name(), self.subtype(kind));
        let _ = writeln!(
            self.declarations,
            "subtype {name} is {subtype}; \
             function {name}_function return {name} is begin return {literal}; end; \
             constant {name}_value : {name} := {name}_function;"
        );
        name + "_value"
    }

    fn constant_name(&mut self) -> String {
        self.constant_count += 1;
        format!("c{}", self.constant_count)
    }

    /// A vector's range may ascend, and need not start at 0.
    fn subtype(&mut self, kind: &OperandType) -> String {
        match *kind {
            OperandType::Vector { name, width } => {
                let low = self.random.pick(&[0, 0, 1, 5]);
                let high = low + width - 1;
                if self.random.one_in(3) {
                    format!("{name}({low} to {high})")
                } else {
                    format!("{name}({high} downto {low})")
                }
            }
            OperandType::Integer {
                low: 0,
                high: MAX_INTEGER,
            } => "natural".into(),
            OperandType::Integer {
                high: MAX_INTEGER, ..
            } => "integer".into(),
            OperandType::Integer { low, high } => format!("integer range {low} to {high}"),
            OperandType::Scalar(name, _) => name.into(),
        }
    }

    fn literal(&mut self, kind: &OperandType, avoids_zero: bool, step: usize) -> String {
        let (low, high) = match *kind {
            OperandType::Vector { width, .. } => (0, (1 << width) - 1),
            OperandType::Integer { low, high } => (low, high),
            OperandType::Scalar(_, literals) => return self.random.pick(literals).into(),
        };
        let centre = self.centres[step];
        let middle = (low + high + 1) / 2;
        let any = (self.random.below(1 << 40) as i128) << 40 | self.random.below(1 << 40) as i128;
        let close = [centre, centre, centre, centre - 1, centre + 1];
        let corners = [0, low, high, middle, middle - 1];
        let choices = [&close[..], &corners, &[any, any]].concat();
        let mut value = low + (self.random.pick(&choices) - low).rem_euclid(high - low + 1);
        if avoids_zero && value == 0 {
            value = high;
        }
        // GHDL 2.0 cannot read some of the literals just below the largest.
        if matches!(kind, OperandType::Integer { .. }) && value.abs() > MAX_INTEGER - 100 {
            value = value.signum() * MAX_INTEGER;
        }
        match *kind {
            OperandType::Vector { width, .. } => {
                format!("\"{value:0width$b}\"", width = width as usize)
            }
            _ => value.to_string(),
        }
    }
}
