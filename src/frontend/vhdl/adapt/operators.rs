//! Faster operators for counters. The libraries' operators take most of the run time of a design
//! that counts in vectors.
//!
//! The operators are declared in the architecture, where they hide the library's. They compute
//! small numbers of plain 0s and 1s as integers, and pass everything else to the library, so every
//! result is the same.

use vhdl_lang::ast::{AnyDesignUnit, AnySecondaryUnit};

use super::unit::UnitAdapter;
use crate::frontend::vhdl::hierarchy::Node;

/// The package in `tb/ghdl/numbers.vhd`.
const NUMBERS: &str = "work.lcdsim_numbers";
const LOGIC_VECTOR: &str = "ieee.std_logic_1164.std_logic_vector";

/// One type that an operator takes on its right, as pieces of VHDL.
struct RightOperand<'t> {
    type_name: &'t str,
    /// The arguments with which `lcdsim_numbers.number` converts the operand to an integer.
    to_number: String,
    /// The operand's width, or 0 if it is no vector.
    width: &'t str,
}

impl UnitAdapter<'_, '_> {
    pub(super) fn add_fast_operators(&mut self, node: &Node<'_>) {
        let AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(architecture)) = self.text.unit
        else {
            return;
        };
        let mut text = String::new();
        if uses(node, "std_logic_unsigned") && !mentions(node, "std_logic_signed") {
            text += &self.operators("ieee.std_logic_unsigned", LOGIC_VECTOR, "integer");
        }
        if uses(node, "numeric_std") && mentions(node, "unsigned") {
            text += &self.operators("ieee.numeric_std", "ieee.numeric_std.unsigned", "natural");
        }
        if !text.is_empty() {
            self.edits
                .insert(self.text.range(architecture.is_token()).end, text);
        }
    }

    /// Declarations that hide those operators of `package` that the unit mentions.
    fn operators(&self, package: &str, vector: &str, integer: &str) -> String {
        let mut text = String::new();
        for symbol in ["+", "-", "=", "/=", "<", "<=", ">", ">="] {
            if !self.text.mentions(&[symbol]) {
                continue;
            }
            let is_sum = matches!(symbol, "+" | "-");
            let mut operands = vec![
                RightOperand {
                    type_name: integer,
                    to_number: "r, l'length".into(),
                    width: "0",
                },
                RightOperand {
                    type_name: vector,
                    to_number: format!("{LOGIC_VECTOR}(r)"),
                    width: "r'length",
                },
            ];
            if is_sum && vector == LOGIC_VECTOR {
                operands.push(RightOperand {
                    type_name: "ieee.std_logic_1164.std_logic",
                    to_number: "r".into(),
                    width: "0",
                });
            }
            let result_type = if is_sum { vector } else { "boolean" };
            let min_left = if symbol == "-" { "b" } else { "0" };
            for RightOperand {
                type_name,
                to_number,
                width,
            } in operands
            {
                let fast_result = if is_sum {
                    format!("{vector}({NUMBERS}.bits(a {symbol} b, l'length, {width}))")
                } else {
                    format!("a {symbol} b")
                };
                text += &format!(
                    " function \"{symbol}\" (l : {vector}; r : {type_name}) \
                     return {result_type} is \
                     constant a : integer := {NUMBERS}.number({LOGIC_VECTOR}(l)); \
                     constant b : integer := {NUMBERS}.number({to_number}); \
                     begin if b >= 0 and a >= {min_left} then return {fast_result}; end if; \
                     return {package}.\"{symbol}\"(l, r); end;"
                );
            }
        }
        text
    }
}

/// Whether the entity or its architecture uses all of an `ieee` package.
fn uses(node: &Node<'_>, package: &str) -> bool {
    !node.entity.text.ieee_uses(package).is_empty() || !node.body.text.ieee_uses(package).is_empty()
}

fn mentions(node: &Node<'_>, word: &str) -> bool {
    node.entity.text.mentions(&[word]) || node.body.text.mentions(&[word])
}
