//! Libraries and packages that only an FPGA tool has, or that only it lets stand side by side.

use vhdl_lang::ast::{ContextItem, InstantiatedUnit};

use super::Pass;
use crate::frontend::vhdl::library::{Library, is_standard};
use crate::frontend::vhdl::syntax;

/// Libraries that come with the vendors' tools.
const VENDOR_LIBRARIES: [&str; 14] = [
    "altera", "cyclone", "ecp", "gw", "ice", "lattice", "lpm", "machxo", "max", "sb_ice",
    "synplify", "uni", "xilinx", "xpm",
];

impl<'a> Pass<'_, 'a> {
    pub(super) fn libraries(&mut self, library: &Library<'a>) {
        let text = self.text;
        let own = library.own_libraries(text);
        // Whatever library the user's units were meant for, they are all in `work` here.
        for (prefix, unit, range) in text.selections() {
            if prefix != "work"
                && own.contains(&prefix)
                && (unit == "all" || library.primary(&unit).is_some())
            {
                self.edits.replace(range, "work");
            }
        }
        for item in text.context() {
            match item {
                ContextItem::Library(clause) => {
                    let foreign = |name: &String| !is_standard(name) && name != "work";
                    for name in clause
                        .name_list
                        .iter()
                        .filter(|name| foreign(&syntax::key(&name.item)))
                    {
                        self.edits.replace(text.range(name.item.token), "work");
                        let key = syntax::key(&name.item);
                        if VENDOR_LIBRARIES
                            .iter()
                            .any(|vendor| key.starts_with(vendor))
                        {
                            let message = format!(
                                "the vendor's library `{key}` is not available here, and was left out"
                            );
                            self.tell(
                                text.place(name.item.token),
                                message,
                                "remove the clause if nothing of the library is used",
                            );
                        }
                    }
                }
                ContextItem::Use(clause) => {
                    for name in &clause.name_list {
                        let words = syntax::words(&name.item);
                        let [prefix, package, ..] = &words[..] else {
                            continue;
                        };
                        let is_absent = package != "all" && library.primary(package).is_none();
                        // A package that is missing from `work` is the user's to supply.
                        if is_absent && prefix != "work" && own.contains(prefix) {
                            self.edits
                                .replace(text.range(name.span), "std.standard.all");
                        }
                    }
                }
                ContextItem::Context(_) => {}
            }
        }
        for &span in &self.facts.foreign_attributes {
            self.edits.replace(text.statement(span), "");
        }
        self.rival_packages(library);
    }

    /// `numeric_std` and `std_logic_arith` both declare `unsigned` and `signed`, so that together they hide both.
    fn rival_packages(&mut self, library: &Library<'a>) {
        let primary = library
            .primary(&self.text.key())
            .filter(|_| !self.text.is_primary())
            .unwrap_or(self.text);
        let units = [
            Some(primary),
            library.secondary(primary, None),
            Some(self.text),
        ];
        let mentioned = |words: &[&str]| units.iter().flatten().any(|unit| unit.mentions(words));
        if !mentioned(&["numeric_std"])
            || !mentioned(&["std_logic_arith"])
            || !mentioned(&["unsigned", "signed"])
        {
            return;
        }
        let needs_numeric = mentioned(&[
            "to_integer",
            "to_unsigned",
            "to_signed",
            "resize",
            "shift_left",
            "shift_right",
        ]);
        let needs_arith = mentioned(&[
            "conv_integer",
            "conv_unsigned",
            "conv_signed",
            "conv_std_logic_vector",
        ]);
        let (kept, dropped, rest) = match needs_arith && !needs_numeric {
            true => ("std_logic_arith", "numeric_std", "std_match"),
            false => (
                "numeric_std",
                "std_logic_arith",
                "conv_std_logic_vector, ieee.std_logic_arith.conv_integer",
            ),
        };
        let clauses = self.text.context().iter().filter_map(|item| {
            if let ContextItem::Use(clause) = item {
                Some(clause)
            } else {
                None
            }
        });
        for name in clauses
            .flat_map(|clause| &clause.name_list)
            .filter(|name| syntax::words(&name.item) == ["ieee", dropped, "all"])
        {
            self.edits
                .replace(self.text.range(name.span), format!("ieee.{dropped}.{rest}"));
            let message = format!(
                "`numeric_std` and `std_logic_arith` both declare `unsigned` and `signed`; those of `{kept}` were used"
            );
            self.tell(
                self.text.place(name.span),
                message,
                "use only `ieee.numeric_std`",
            );
        }
    }

    /// Instances of what a vendor's package would have declared.
    pub(super) fn instances(&mut self, library: &Library<'a>) {
        for instance in &self.facts.instances {
            let key = self.facts.entity_key(instance);
            let is_component = matches!(instance.statement.unit, InstantiatedUnit::Component(_));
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
                (Some(_), _)
                    if is_component
                        && instance
                            .context
                            .scope
                            .meaning(&instance.name.item)
                            .is_none() =>
                {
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
