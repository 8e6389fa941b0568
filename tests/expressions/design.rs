//! A design that sends a signature of each of its expressions to the LCD.
//!
//! Each group of expressions is a function in a package of its own, with its own use clauses. The
//! top calls it for one expression and one step in each cycle, and sums the results up.

use std::fmt::Write as _;

use crate::cases::{Case, ENUMERATION, Varying};
use crate::operands::{Operands, STEPS};
use crate::templates::Group;

const TOP: &str = include_str!("top.vhd");

/// Apart from the groups, of which some cannot be used beside `numeric_std`.
const INTEGERS: &str = "
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
package integers is function bits(x : integer) return std_logic_vector; end;
package body integers is function bits(x : integer) return std_logic_vector is
begin return std_logic_vector(to_signed(x, 32)); end; end;
";

/// `show` makes a vector of any result, behind a 1 that shows its length, and `keep` widens that.
/// Most results are narrow, and cost less to compile if they are kept so.
const SHOW: &str = "
procedure keep(x : std_logic_vector; narrow : inout std_logic_vector(15 downto 0);
               wide : inout std_logic_vector(142 downto 0)) is
begin
  if x'length <= narrow'length then
    narrow := (others => '0'); narrow(x'length - 1 downto 0) := x;
  else
    wide := (others => '0'); wide(x'length - 1 downto 0) := x;
  end if;
end;
function show(x : std_logic_vector) return std_logic_vector is
  variable marked : std_logic_vector(x'length downto 0);
begin marked := (others => '1'); marked(x'length - 1 downto 0) := x; return marked; end;
function show(x : std_ulogic) return std_logic_vector is
begin return show(std_logic_vector'(0 => x)); end;
function show(x : boolean) return std_logic_vector is variable level : std_ulogic;
begin if x then level := '1'; else level := '0'; end if; return show(level); end;
function show(x : bit) return std_logic_vector is begin return show(x = '1'); end;
function show(x : bit_vector) return std_logic_vector is
begin return show(to_stdlogicvector(x)); end;
function show(x : integer) return std_logic_vector is
begin return show(work.integers.bits(x)); end;
";

#[derive(Default)]
pub struct Design {
    packages: String,
    calls: String,
    /// Each expression's group, template and text, in the order of the signatures.
    pub expressions: Vec<String>,
}

impl Design {
    pub fn add(&mut self, group: &Group, chosen: &[(&str, Varying)], is_2008: bool, seed: u64) {
        let first = self.expressions.len();
        let mut operands = Operands::new(seed, chosen.len());
        operands.has_numeric_bit = group.packages == ["numeric_bit"];
        let (mut declarations, mut choices) = (String::new(), String::new());
        for (number, &(template, varying)) in chosen.iter().enumerate() {
            let case = Case::new(template, number, varying, &mut operands);
            let (statements, expression) = (&case.statements, &case.expression);
            declarations += &case.declarations;
            let _ = writeln!(
                choices,
                "if number = {number} then {statements} keep(show({expression}), narrow, wide); \
                 end if;"
            );
            let described = format!(
                "{}: {template}\n    as {statements}{expression}",
                group.name
            );
            self.expressions.push(described);
        }
        let name = format!("expressions_{first}");
        let uses = group
            .packages
            .iter()
            .map(|it| format!("use ieee.{it}.all; "));
        let specification = format!(
            "function result(number : natural; step : natural range 0 to {}) \
             return std_logic_vector",
            STEPS - 1
        );
        let _ = writeln!(
            self.packages,
            "library ieee; use ieee.std_logic_1164.all; {}\n\
             package {name} is {specification}; end;\n\
             package body {name} is {ENUMERATION} {SHOW} {}\n\
             {specification} is variable narrow : std_logic_vector(15 downto 0); \
             variable wide : std_logic_vector(142 downto 0);\n\
             {}{declarations}\nbegin\n{}\
             narrow := (others => '0'); wide := (others => '0');\n\
             {choices}return wide & narrow; end; end;",
            uses.collect::<String>(),
            other_shows(group, is_2008),
            operands.declarations,
            operands.loads,
        );
        let _ = writeln!(
            self.calls,
            "if number >= {first} and number < {} then \
             result := work.{name}.result(number - {first}, step); end if;",
            self.expressions.len()
        );
    }

    /// How many cycles the design takes to send everything.
    pub fn cycles(&self) -> usize {
        (self.expressions.len() + 1) * STEPS + 10
    }

    /// The expression whose signature is on the pins in a cycle.
    pub fn expression_at(&self, cycle: usize) -> &str {
        &self.expressions[(cycle / STEPS).clamp(1, self.expressions.len()) - 1]
    }

    pub fn vhdl(&self, is_2008: bool) -> String {
        // A word that VHDL-2008 reserves makes lcdsim take VHDL-93.
        let name = if is_2008 { "unreserved" } else { "default" };
        let constants = format!(
            "constant {name} : bit := '0'; constant count : natural := {}; \
             constant steps : natural := {STEPS};",
            self.expressions.len()
        );
        let top = TOP.replace("-- CONSTANTS", &constants);
        let top = top.replace("-- CALLS", &self.calls);
        format!("{INTEGERS}{}{top}", self.packages)
    }
}

/// `show` for the vector types that only some groups have.
fn other_shows(group: &Group, is_2008: bool) -> String {
    let mut conversions = match group.packages {
        ["numeric_std" | "std_logic_arith"] => {
            vec![
                ("unsigned", "std_logic_vector"),
                ("signed", "std_logic_vector"),
            ]
        }
        ["numeric_bit"] => vec![("unsigned", "bit_vector"), ("signed", "bit_vector")],
        _ => Vec::new(),
    };
    if !is_2008 {
        conversions.push(("std_ulogic_vector", "std_logic_vector"));
    }
    let mut text = String::new();
    for (from, to) in conversions {
        let _ = writeln!(
            text,
            "function show(x : {from}) return std_logic_vector is begin return show({to}(x)); end;"
        );
    }
    text
}
