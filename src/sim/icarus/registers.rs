//! A design's variables, read from Icarus's compiled form, so that the harness can start them at 0
//! and see when they rest.

use std::collections::HashMap;
use std::fmt::Write as _;

use crate::circuit::{Bit, Design, Net};
use crate::frontend::verilog::{CLEARED_FLAG, ROM_PREFIX, SHADOW_PREFIX, STARTED_FLAG};

/// Comparing more bits than this at each heartbeat would slow the run.
const MAX_BITS: u64 = 1 << 14;
/// How many rounds of non-blocking assignments the logic gets at time 0, before its clocks count.
const SETTLING_ROUNDS: u32 = 16;

#[derive(Debug, PartialEq, Eq)]
struct Register {
    path: String,
    width: u64,
    /// The lowest and highest index of each dimension of a memory.
    dimensions: Vec<(i64, i64)>,
}

impl Register {
    fn bits(&self) -> u64 {
        self.width.saturating_mul(word_count(&self.dimensions))
    }

    /// Verilog that runs `statement` on each word. `statement` is given the word's name.
    fn for_each_word(&self, statement: impl Fn(&str) -> String) -> String {
        let mut name = self.path.clone();
        let (first, last) = match self.dimensions[..] {
            [] => return statement(&name),
            [only] => {
                name += "[word]";
                only
            }
            _ => {
                for (position, &(low, high)) in self.dimensions.iter().enumerate() {
                    let stride = word_count(&self.dimensions[position + 1..]);
                    name += &format!("[{low} + word / {stride} % {}]", high.abs_diff(low) + 1);
                }
                (0, word_count(&self.dimensions).cast_signed() - 1)
            }
        };
        let body = statement(&name);
        format!("for (word = {first}; word <= {last}; word = word + 1) {body}")
    }
}

fn word_count(dimensions: &[(i64, i64)]) -> u64 {
    let sizes = dimensions.iter().map(|(low, high)| high.abs_diff(*low) + 1);
    sizes.fold(1, u64::saturating_mul)
}

/// The lowest and highest index of each dimension in `[0:1][15:0]`.
fn dimensions_of(net: &Net) -> Option<Vec<(i64, i64)>> {
    let mut dimensions = Vec::new();
    for dimension in net.type_name.split_terminator(']') {
        let (left, right) = dimension.strip_prefix('[')?.split_once(':')?;
        let (left, right): (i64, i64) = (left.parse().ok()?, right.parse().ok()?);
        dimensions.push((left.min(right), left.max(right)));
    }
    Some(dimensions)
}

#[derive(Debug, Default)]
pub(crate) struct Registers {
    all: Vec<Register>,
    /// Whether every variable could be named and is a plain vector.
    complete: bool,
}

impl Registers {
    /// The variables under `lcdsim_socket` in a `.vvp` file, but for those of the bundled LCD,
    /// which are unknown on purpose.
    pub(crate) fn read(compiled: &str, lcd_module: &str) -> Self {
        let mut registers = Self {
            all: Vec::new(),
            complete: true,
        };
        // The path of each scope by its label, or `None` if its variables are not wanted.
        let mut scopes: HashMap<&str, Option<String>> = HashMap::new();
        let mut current_path = None;
        for line in compiled.lines().filter(|line| line.starts_with(['S', 'v'])) {
            let [head, name, tail] = line.splitn(3, '"').collect::<Vec<_>>()[..] else {
                continue;
            };
            let words: Vec<_> = head.split([' ', ',']).collect();
            match words[..] {
                [label, ".scope", kind, ..] => {
                    let parent_label = tail.trim_end_matches(';').rsplit(' ').next();
                    let parent_path = scopes.get(parent_label.unwrap_or_default());
                    let module = tail.split('"').nth(1);
                    current_path = if module == Some("lcdsim_socket") {
                        Some(name.to_owned())
                    } else if let Some(Some(parent_path)) = parent_path {
                        // A loop's counter and a subprogram's variables are set before they are
                        // used.
                        let is_temporary = name.starts_with("$ivl_for")
                            || !matches!(kind, "module" | "generate" | "begin" | "fork");
                        if is_temporary || name.starts_with('$') || module == Some(lcd_module) {
                            registers.complete &= is_temporary && kind != "task";
                            None
                        } else {
                            Some(format!("{parent_path}.{}", escaped_scope_name(name)))
                        }
                    } else {
                        None
                    };
                    scopes.insert(label, current_path.clone());
                }
                [_, kind, ..] if kind.starts_with(".var") || kind.starts_with(".array") => {
                    if let Some(scope) = &current_path
                        && !name.starts_with(SHADOW_PREFIX)
                    {
                        registers.add(kind, format!("{scope}.\\{name} "), tail);
                    }
                }
                _ => {}
            }
        }
        registers.leave_out_roms();
        registers
    }

    /// A ROM never changes, and a word of it that nothing fills stays X.
    fn leave_out_roms(&mut self) {
        let paths = self.all.iter().map(|register| &register.path);
        let markers = paths.filter(|path| path.contains(ROM_PREFIX));
        let roms: Vec<String> = markers.map(|it| it.replace(ROM_PREFIX, "")).collect();
        self.all.retain(|register| !roms.contains(&register.path));
    }

    /// Icarus's program lists a memory of several dimensions as one row of words, by which it cannot
    /// be named. `design` has the dimensions.
    pub(crate) fn restore_dimensions(&mut self, design: &Design) {
        for net in design.units.iter().flat_map(|unit| &unit.nets) {
            let dimensions = dimensions_of(net).unwrap_or_default();
            if dimensions.len() < 2 {
                continue;
            }
            let ending = format!("\\{} ", net.name.rsplit('.').next().unwrap_or_default());
            for register in &mut self.all {
                if register.path.ends_with(&ending)
                    && word_count(&register.dimensions) == word_count(&dimensions)
                {
                    register.dimensions.clone_from(&dimensions);
                }
            }
        }
    }

    /// Leaves a register at X if all its bits are `undriven`, as a wire with no driver is at Z. So it
    /// does a combinational table with a gap.
    pub(crate) fn keep_unknown(&mut self, undriven: &[Bit]) {
        self.all.retain(|register| {
            let path = register.path.replace(['\\', ' '], "");
            // The path starts with the wrapper and the top.
            let name = path.splitn(3, '.').nth(2);
            let is_memory = !register.dimensions.is_empty();
            !undriven
                .iter()
                .any(|bit| match bit.net.strip_prefix(name.unwrap_or(&path)) {
                    Some("") => bit.index.is_none(),
                    Some(selects) => is_memory && selects.starts_with('['),
                    None => false,
                })
        });
    }

    fn add(&mut self, kind: &str, path: String, ranges: &str) {
        let numbers: Vec<i64> = ranges
            .split([' ', ',', ';'])
            .filter_map(|number| number.parse().ok())
            .collect();
        let is_vector = match kind.split_once('/') {
            Some((_, data_type)) => matches!(data_type, "" | "s" | "i" | "2s" | "2u"),
            None => true,
        };
        match numbers[..] {
            // An array of nets.
            [_, _] if kind.starts_with(".array") => {}
            [left, right] if is_vector => self.all.push(Register {
                path,
                width: left.abs_diff(right) + 1,
                dimensions: Vec::new(),
            }),
            [last, first, left, right] if is_vector => {
                let dimensions = vec![(first.min(last), first.max(last))];
                self.all.push(Register {
                    path,
                    width: left.abs_diff(right) + 1,
                    dimensions,
                });
            }
            _ => self.complete = false,
        }
    }

    /// The declarations by which `tb/icarus/link.v` clears and compares the registers. They are
    /// compared only if they are the design's `whole_state`. The task that clears them also raises the
    /// flags that the adapted copies wait for.
    pub(crate) fn declarations(&self, whole_state: bool) -> String {
        let mut bits: u64 = 0;
        let mut widest = 1;
        let mut clear = String::new();
        for register in &self.all {
            bits = bits.saturating_add(register.bits());
            let width = register.width;
            widest = widest.max(width);
            // An enum takes a number only as part of a concatenation.
            let statement = |word: &str| {
                format!(
                    "if ({word} === {{{width}{{1'bx}}}}) {{spare, {word}}} = 0; \
                     else if (^{word} === 1'bx) begin value = {word}; clear_value({width}); \
                     {{spare, {word}}} = value; end"
                )
            };
            let _ = writeln!(clear, "{}", register.for_each_word(statement));
        }
        let mut copy = String::new();
        if whole_state && self.complete && bits <= MAX_BITS {
            for register in &self.all {
                let statement = |word: &str| format!("registers = {{registers, {word}}};");
                let _ = writeln!(copy, "{}", register.for_each_word(statement));
            }
        } else {
            bits = 0;
        }
        format!(
            "localparam RegisterBits = {bits};\nreg [RegisterBits:0] registers;\n\
             reg {CLEARED_FLAG} = 0, {STARTED_FLAG} = 0, spare; reg [{widest}:0] value;\n\
             task clear_value(input integer width); integer at; \
             for (at = 0; at < width; at = at + 1) if (value[at] === 1'bx) value[at] = 0; endtask\n\
             task clear_unknown_registers; integer word; begin\n{clear}{CLEARED_FLAG} = 1; spare = 0;\n\
             repeat ({SETTLING_ROUNDS}) begin spare <= !spare; @(spare); end {STARTED_FLAG} = 1;\n\
             end endtask\n\
             task copy_registers; integer word; begin registers = 0;\n{copy}end endtask\n"
        )
    }
}

/// A scope's `name` or `name[3]`, with the name as an escaped identifier.
fn escaped_scope_name(name: &str) -> String {
    let (name, index) = match name.rfind('[') {
        Some(bracket) if name.ends_with(']') => name.split_at(bracket),
        _ => (name, ""),
    };
    format!("\\{name} {index}")
}

#[cfg(test)]
mod tests {
    use super::*;

    const COMPILED: &str = r#"S_1 .scope module, "lcdsim_link" "lcdsim_link" 3 8;
v1_0 .var "clock", 0 0;
S_2 .scope module, "socket" "lcdsim_socket" 3 8, 3 1 0, S_1;
v2 .array "rom", 5 2, 3 0;
S_3 .scope generate, "row[1]" "row[1]" 3 2, 3 2 0, S_2;
v3_0 .var/i "n", 31 0;
S_4 .scope function.vec4.s1, "f" "f" 3 5, 3 5 0, S_2;
v4_0 .var "x", 0 0;
"#;

    #[test]
    fn lists_the_designs_own_variables() {
        let registers = Registers::read(COMPILED, "lcd");
        let rom = Register {
            path: r"socket.\rom ".into(),
            width: 4,
            dimensions: vec![(2, 5)],
        };
        assert_eq!(
            registers.all,
            [
                rom,
                Register {
                    path: r"socket.\row [1].\n ".into(),
                    width: 32,
                    dimensions: Vec::new()
                }
            ]
        );
        assert!(registers.declarations(true).contains("RegisterBits = 48;"));
    }

    #[test]
    fn compares_nothing_if_a_variable_is_out_of_reach() {
        let registers = Registers::read(&COMPILED.replace(".var/i", ".var/real"), "lcd");
        assert!(registers.declarations(true).contains("RegisterBits = 0;"));
    }
}
