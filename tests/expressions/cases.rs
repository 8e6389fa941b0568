//! Turns a template into an expression, by giving each of its placeholders an operand.
//!
//! | Placeholder | Operand |
//! |---|---|
//! | `{U}`, `{S}`, `{V}`, `{X}`, `{B}` | `unsigned`, `signed`, `std_logic_vector`, `std_ulogic_vector`, `bit_vector` |
//! | `{N}`, `{I}`, `{-3..9}` | A subtype of `natural` or of `integer`, or exactly that range |
//! | `{L}`, `{T}`, `{O}`, `{H}`, `{E}` | `std_logic`, `bit`, `boolean`, `character`, an enumeration |
//! | `{W}`, `{P}` | A width, and a pattern with `-` as wide as the vector before it. Both are literals |
//! | `{@}` | The operand before it, again |
//! | `{#}` | A number that makes a declared name unique |
//!
//! After the letter, `!` avoids 0, `=` takes the width of the vector before it, `<` keeps to what an
//! integer can hold, `4` to four bits, and `~` always varies. A template may start with
//! `DECLARATIONS $ STATEMENTS $`.

use crate::operands::{OperandType, Operands, STEPS};

pub const ENUMERATION: &str = "type colour is (red, amber, green, blue, white);";
const COLOURS: [&str; 5] = ["red", "amber", "green", "blue", "white"];
const CHARACTERS: [&str; 7] = ["nul", "' '", "'0'", "'A'", "'B'", "'z'", "del"];

/// Which operands vary, and which are constants. GHDL has other code for each mix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Varying {
    All,
    First,
    AllButFirst,
    None,
}

pub struct Case {
    pub declarations: String,
    pub statements: String,
    pub expression: String,
}

impl Case {
    pub fn new(template: &str, number: usize, varying: Varying, operands: &mut Operands) -> Self {
        let template = template.replace("{#}", &number.to_string());
        let text = fill(&template, varying, operands);
        let mut parts = text.rsplit('$').map(String::from);
        Self {
            expression: parts.next().unwrap_or_default(),
            statements: parts.next().unwrap_or_default(),
            declarations: parts.next().unwrap_or_default(),
        }
    }
}

fn fill(template: &str, varying: Varying, operands: &mut Operands) -> String {
    let step = operands.random.below(STEPS);
    let mut pieces = template.split(['{', '}']);
    let mut text = String::from(pieces.next().unwrap());
    let mut operand = String::new();
    let mut width = 0;
    let mut place = 0;
    while let (Some(placeholder), Some(after)) = (pieces.next(), pieces.next()) {
        match placeholder {
            "@" => {}
            "W" => operand = operands.width(u32::MAX).to_string(),
            "P" => {
                let pattern = (0..width).map(|_| operands.random.pick(&['0', '1', '-', '-', '-']));
                operand = format!("\"{}\"", pattern.collect::<String>());
            }
            _ => {
                let kind = operand_type(placeholder, &mut width, operands);
                let varies = match varying {
                    Varying::All => true,
                    Varying::First => place == 0,
                    Varying::AllButFirst => place > 0,
                    Varying::None => false,
                };
                let avoids_zero = placeholder.contains('!');
                operand = if varies || placeholder.contains('~') {
                    operands.varying(&kind, avoids_zero, place)
                } else if place == 0 {
                    operands.computed(&kind, avoids_zero, step)
                } else {
                    operands.constant(&kind, avoids_zero, step)
                };
                place += 1;
            }
        }
        text += &operand;
        text += after;
    }
    text
}

/// `width` is that of the last vector so far.
fn operand_type(placeholder: &str, width: &mut u32, operands: &mut Operands) -> OperandType {
    if let Some((low, high)) = placeholder.split_once("..") {
        return OperandType::Integer {
            low: low.parse().unwrap(),
            high: high.parse().unwrap(),
        };
    }
    let (letter, flags) = placeholder.split_at(1);
    let name = match letter {
        "N" | "I" => return operands.integer_type(letter == "N", flags.contains('<')),
        "L" => return OperandType::Scalar("std_logic", &["'0'", "'1'"]),
        "T" => return OperandType::Scalar("bit", &["'0'", "'1'"]),
        "O" => return OperandType::Scalar("boolean", &["false", "true"]),
        "H" => return OperandType::Scalar("character", &CHARACTERS),
        "E" => return OperandType::Scalar("colour", &COLOURS),
        "U" => "unsigned",
        "S" => "signed",
        "V" => "std_logic_vector",
        "X" => "std_ulogic_vector",
        "B" => "bit_vector",
        _ => panic!("{{{placeholder}}} is no placeholder"),
    };
    match flags {
        "=" => {}
        "<" => *width = operands.width(31),
        "4" => *width = operands.width(4),
        _ => *width = operands.width(u32::MAX),
    }
    OperandType::Vector {
        name,
        width: *width,
    }
}
