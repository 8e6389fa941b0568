//! Libraries and packages that only an FPGA tool has, or that only an FPGA tool lets a design use
//! together.

use std::collections::HashSet;

use vhdl_lang::ast::{ContextItem, InstantiatedUnit, LibraryClause, UseClause};

use super::unit::UnitAdapter;
use crate::frontend::vhdl::file::Text;
use crate::frontend::vhdl::library::{Library, is_standard};
use crate::frontend::vhdl::syntax;

/// How the names start of the libraries that come with the vendors' tools.
const VENDOR_LIBRARIES: [&str; 14] = [
    "altera", "cyclone", "ecp", "gw", "ice", "lattice", "lpm", "machxo", "max", "sb_ice",
    "synplify", "uni", "xilinx", "xpm",
];

/// Functions that `numeric_std` declares and `std_logic_arith` does not.
const NUMERIC_FUNCTIONS: [&str; 6] = [
    "to_integer",
    "to_unsigned",
    "to_signed",
    "resize",
    "shift_left",
    "shift_right",
];

/// Functions that `std_logic_arith` declares and `numeric_std` does not.
const ARITH_FUNCTIONS: [&str; 4] = [
    "conv_integer",
    "conv_unsigned",
    "conv_signed",
    "conv_std_logic_vector",
];

impl<'a> UnitAdapter<'_, 'a> {
    pub(super) fn replace_libraries(&mut self, library: &Library<'a>) {
        let text = self.text;
        let own = library.own_libraries(text);
        // Whatever library the user's units were meant for, they are all in `work` here.
        for name in text.dotted_names() {
            let is_other_library = name.prefix != "work" && own.contains(&name.prefix);
            if is_other_library && (name.suffix == "all" || library.primary(&name.suffix).is_some())
            {
                self.edits.replace(name.prefix_range, "work");
            }
        }
        for item in text.context() {
            match item {
                ContextItem::Library(clause) => self.replace_library_clause(clause),
                ContextItem::Use(clause) => self.drop_missing_packages(clause, &own, library),
                ContextItem::Context(_) => {}
            }
        }
        for &span in &self.facts.foreign_attributes {
            self.edits.replace(text.statement(span), "");
        }
        self.resolve_package_clash(library);
    }

    fn replace_library_clause(&mut self, clause: &LibraryClause) {
        for name in &clause.name_list {
            let key = syntax::key(&name.item);
            if is_standard(&key) || key == "work" {
                continue;
            }
            self.edits.replace(self.text.range(name.item.token), "work");
            if VENDOR_LIBRARIES
                .iter()
                .any(|vendor| key.starts_with(vendor))
            {
                let message =
                    format!("the vendor's library `{key}` is not available here, and was left out");
                self.warn(
                    self.text.location(name.item.token),
                    message,
                    "remove the clause if nothing of the library is used",
                );
            }
        }
    }

    fn drop_missing_packages(
        &mut self,
        clause: &UseClause,
        own_libraries: &HashSet<String>,
        library: &Library<'a>,
    ) {
        for name in &clause.name_list {
            let words = syntax::words(&name.item);
            let [prefix, package, ..] = &words[..] else {
                continue;
            };
            let is_missing = package != "all" && library.primary(package).is_none();
            // A package that is missing from `work` is the user's to supply.
            if is_missing && prefix != "work" && own_libraries.contains(prefix) {
                self.edits
                    .replace(self.text.range(name.span), "std.standard.all");
            }
        }
    }

    /// `numeric_std` and `std_logic_arith` both declare `unsigned` and `signed`, so that together
    /// they hide both.
    fn resolve_package_clash(&mut self, library: &Library<'a>) {
        let primary = if self.text.is_primary() {
            self.text
        } else {
            library.primary(&self.text.key()).unwrap_or(self.text)
        };
        let mut units = vec![primary, self.text];
        units.extend(library.secondary(primary, None));
        let clashes = any_mentions(&units, &["numeric_std"])
            && any_mentions(&units, &["std_logic_arith"])
            && any_mentions(&units, &["unsigned", "signed"]);
        if !clashes {
            return;
        }
        let prefers_arith =
            any_mentions(&units, &ARITH_FUNCTIONS) && !any_mentions(&units, &NUMERIC_FUNCTIONS);
        let (kept, dropped) = if prefers_arith {
            ("std_logic_arith", "numeric_std")
        } else {
            ("numeric_std", "std_logic_arith")
        };
        // The functions of the dropped package that do not clash stay visible.
        let still_used = if prefers_arith {
            "ieee.numeric_std.std_match"
        } else {
            "ieee.std_logic_arith.conv_std_logic_vector, ieee.std_logic_arith.conv_integer"
        };
        for span in self.text.ieee_uses(dropped) {
            self.edits.replace(self.text.range(span), still_used);
            let message = format!(
                "`numeric_std` and `std_logic_arith` both declare `unsigned` and `signed`; \
                 those of `{kept}` were used"
            );
            self.warn(
                self.text.location(span),
                message,
                "use only `ieee.numeric_std`",
            );
        }
    }

    /// Replaces the instances of components that only a vendor's package would have declared.
    pub(super) fn replace_undeclared_instances(&mut self, library: &Library<'a>) {
        for instance in &self.facts.instances {
            let key = self.facts.entity_key(instance);
            let is_component = matches!(instance.statement.unit, InstantiatedUnit::Component(_));
            let is_declared = instance
                .context
                .scope
                .meaning(&instance.name.item)
                .is_some();
            match (library.entity(&key), instance.as_buffer()) {
                (None, Some((output, input))) => {
                    let wire = format!(
                        "{} <= {};",
                        self.text.spelling(output.span),
                        self.text.spelling(input.span)
                    );
                    self.edits.replace(instance.range.clone(), wire);
                }
                // The hierarchy has refused any such instance that would run.
                (None, None) => self.edits.replace(
                    instance.range.clone(),
                    "assert false report \"an instance has no entity\" severity failure;",
                ),
                (Some(_), _) if is_component && !is_declared => {
                    self.edits.replace(
                        instance.range.start..self.text.range(instance.name.span).end,
                        format!("entity work.{key}"),
                    );
                }
                (Some(_), _) => {}
            }
        }
    }
}

fn any_mentions(units: &[Text<'_>], words: &[&str]) -> bool {
    units.iter().any(|unit| unit.mentions(words))
}
