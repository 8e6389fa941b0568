//! Quicker operators for counters. The libraries' own take most of the time of a design that counts in vectors.
//!
//! Declared in an architecture, these hide the library's. They work out small numbers of plain 0s and 1s as integers, and
//! leave all else to the library, so that every result is the same.

use vhdl_lang::ast::{AnyDesignUnit, AnySecondaryUnit, ContextItem};

use super::Pass;
use crate::frontend::vhdl::hierarchy::Node;
use crate::frontend::vhdl::syntax;

/// The package in `tb/ghdl/numbers.vhd`.
const NUMBERS: &str = "work.lcdsim_numbers";
const PLAIN: &str = "ieee.std_logic_1164.std_logic_vector";

impl Pass<'_, '_> {
    pub(super) fn quick_operators(&mut self, node: &Node<'_>) {
        let AnyDesignUnit::Secondary(AnySecondaryUnit::Architecture(architecture)) = self.text.unit
        else {
            return;
        };
        let units = [node.entity.text, node.body.text];
        let mentions = |word| units.iter().any(|unit| unit.mentions(&[word]));
        let uses = |package| {
            units
                .iter()
                .flat_map(|unit| unit.context())
                .any(|item| match item {
                    ContextItem::Use(clause) => clause
                        .name_list
                        .iter()
                        .any(|name| syntax::words(&name.item) == ["ieee", package, "all"]),
                    _ => false,
                })
        };
        let mut text = String::new();
        if uses("std_logic_unsigned") && !mentions("std_logic_signed") {
            text += &self.operators("ieee.std_logic_unsigned", PLAIN, "integer");
        }
        if uses("numeric_std") && mentions("unsigned") {
            text += &self.operators("ieee.numeric_std", "ieee.numeric_std.unsigned", "natural");
        }
        if !text.is_empty() {
            self.edits
                .insert(self.text.range(architecture.is_token()).end, text);
        }
    }

    fn operators(&self, package: &str, vector: &str, integer: &str) -> String {
        let mut text = String::new();
        for symbol in ["+", "-", "=", "/=", "<", "<=", ">", ">="]
            .into_iter()
            .filter(|symbol| self.text.mentions(&[symbol]))
        {
            let is_sum = matches!(symbol, "+" | "-");
            // The type of the right operand, what `number` takes for it, and its width.
            let mut rights = vec![
                (integer, "r, l'length".to_owned(), "0"),
                (vector, format!("{PLAIN}(r)"), "r'length"),
            ];
            if is_sum && vector == PLAIN {
                rights.push(("ieee.std_logic_1164.std_logic", "r".into(), "0"));
            }
            for (right, argument, width) in rights {
                let (result, quick) = match is_sum {
                    true => (
                        vector,
                        format!("{vector}({NUMBERS}.bits(a {symbol} b, l'length, {width}))"),
                    ),
                    false => ("boolean", format!("a {symbol} b")),
                };
                let least = if symbol == "-" { "b" } else { "0" };
                text += &format!(
                    " function \"{symbol}\" (l : {vector}; r : {right}) return {result} is \
                     constant a : integer := {NUMBERS}.number({PLAIN}(l)); constant b : integer := {NUMBERS}.number({argument}); \
                     begin if b >= 0 and a >= {least} then return {quick}; end if; return {package}.\"{symbol}\"(l, r); end;"
                );
            }
        }
        text
    }
}
