//! The fast operators, and the mended ones of a netlist, give the same results as those of the
//! libraries. `tests/expressions/` tries each mended operator; these tests try where they are used.

use super::*;

/// A top that shows `OK` if each operator agrees with `package`'s on vectors of several widths, and
/// on integers.
fn comparison(package: &str, vector: &str, least: i32) -> String {
    let mut checks = String::new();
    for right in ["r", "n"]
        .into_iter()
        .chain(if least < 0 { Some("r(r'low)") } else { None })
    {
        for symbol in ["+", "-"] {
            checks += &format!(
                "ok := ok and same(l {symbol} {right}, ieee.{package}.\"{symbol}\"(l, {right}));\n"
            );
        }
    }
    for right in ["r", "n"] {
        for symbol in ["=", "/=", "<", "<=", ">", ">="] {
            checks += &format!(
                "ok := ok and (l {symbol} {right}) = ieee.{package}.\"{symbol}\"(l, {right});\n"
            );
        }
    }
    let body = format!(
        "type samples is array (natural range <>) of {vector}(33 downto 0);
         constant values : samples := (34x\"0\", 34x\"1\", 34x\"2\", 34x\"7\", 34x\"8\", \
             34x\"C350\", 34x\"3FFFFFFF\", 34x\"40000000\",
             34x\"7FFFFFFF\", 34x\"3FFFFFFFF\", 34x\"1X\", 34x\"Z01\", 34b\"1H\");
         constant widths : integer_vector := (1, 3, 16, 30, 31, 34);
         constant numbers : integer_vector := ({least}, 0, 1, 2, 7, 8, 9, 16, 50000, 65536, 2**30 \
             - 1, 2**30, integer'high);
         function same(a, b : {vector}) return boolean is begin
           return to_string(a) = to_string(b) and a'left = b'left and a'right = b'right; end;
         function agree(l, r : {vector}; n : integer) return boolean is variable ok : boolean := \
             true; begin {checks} return ok; end;
         function all_agree return boolean is begin
           for i in values'range loop for j in values'range loop for w in widths'range loop for v \
               in widths'range loop
             if not agree(values(i)(widths(w) - 1 downto 0), values(j)(widths(v) - 1 downto 0), \
                 numbers(j)) then return false; end if;
           end loop; end loop; end loop; end loop; return true; end;
         constant only_if_declared_here : {vector}(33 downto 0) := rtl.\"+\"(values(0), 1);
         begin text <= x\"4F4B\" when all_agree else x\"4E4F\";"
    );
    top(&format!("use ieee.{package}.all;"), &body)
}

/// The only doubt is about the `X` among the samples, on line 4.
#[track_caller]
fn assert_all_agree(design: &str) {
    let ran = run(design, &[]).exits(0);
    assert_eq!(ran.screen()[0], "OK");
    assert_eq!(doubted_lines(&ran), [4]);
}

#[test]
fn for_numeric_std() {
    assert_all_agree(&comparison("numeric_std", "unsigned", 0));
}

#[test]
fn for_std_logic_unsigned() {
    assert_all_agree(&comparison("std_logic_unsigned", "std_logic_vector", -1));
}

/// The run of a netlist, or of the source if lcdsim leaves the netlist.
fn run_as_netlist(design: &str) -> RunOutput {
    run(design, &["--sim", "verilator"]).exits(0)
}

#[track_caller]
fn assert_netlist_shows(design: &str, text: &str) {
    let ran = run_as_netlist(design);
    assert!(ran.stdout.contains("under Verilator"), "{}", ran.stdout);
    assert_eq!(ran.screen()[0], text);
}

/// `n` counts to 300, and the top shows `OK` if `condition` holds then.
fn counting_to_300(context: &str, declarations: &str, statements: &str, condition: &str) -> String {
    let body = format!(
        "signal n : integer range 0 to 1023 := 0; {declarations}
         begin process (clk) begin if rising_edge(clk) and n < 300 then n <= n + 1; end if;
         end process; {statements}
         text <= x\"4F4B\" when n = 300 and {condition} else x\"4E4F\";"
    );
    top(context, &body)
}

#[test]
fn mends_reach_packages_and_generics_and_leave_the_designers_overloads() {
    let units = "library ieee; context ieee.ieee_std_context;
        package limits is
          constant limit : unsigned(7 downto 0) := 250 - resize(to_unsigned(750, 10) mod 200, 8);
          constant width : natural := to_integer(rotate_left(unsigned'(\"0011\"), 5));
          function is_over(n : natural) return boolean;
          function \"<\"(l : unsigned; r : character) return boolean;
        end;
        package body limits is
          function is_over(n : natural) return boolean is begin return n > limit; end;
          function \"<\"(l : unsigned; r : character) return boolean is
          begin return l < character'pos(r) * 4; end;
        end;
        ";
    let declarations = "
        signal low : unsigned(width - 1 downto 0);
        signal few : signed(3 downto 0);
        signal picked : boolean;
        constant forty_four : unsigned(5 downto 0) := \"101100\";
        function \"-\"(l : integer; r : signed) return signed is begin return r; end;
        type grid is array (0 to 2, 1 to 5) of integer range 0 to 1023;
        signal ram : grid := (others => (others => 7));
        signal row : integer range 0 to 2 := 0;
        constant line : std_logic_vector(79 downto 0) := x\"30313233343536373839\";";
    let statements = "
        low <= to_unsigned(arg => n, size => width);
        few <= ieee.numeric_std.resize(to_signed(-n, 12), new_size => 4);
        with low select picked <= true when forty_four, false when others;
        row <= n mod 3;
        process (clk) begin if rising_edge(clk) then ram(row, n mod 5 + 1) <= n; end if; end process;";
    let condition = "is_over(n) and limit < 'A' and picked and few = -4 and 1 - few = -4 \
        and ram((row + 1) mod 3, n mod 5 + 2) = 286 \
        and unsigned(line(79 - 8 * row downto 72 - 8 * row)) = 48";
    let design = counting_to_300("use work.limits.all;", declarations, statements, condition);
    assert_netlist_shows(&format!("{units}{design}"), "OK");
}

#[test]
fn mends_work_in_vhdl_93_beside_the_synopsys_packages() {
    // `default` is reserved in VHDL-2008. With both packages, `unsigned` is that of `numeric_std`.
    let context = "use ieee.std_logic_arith.all; use ieee.std_logic_unsigned.all;";
    let declarations = "signal default : std_logic_vector(7 downto 0);
        signal small : unsigned(7 downto 0);";
    let statements = "default <= conv_std_logic_vector(n, 8); small <= to_unsigned(n / 2, 8);";
    let condition = "default /= n and default > n and n > small and conv_integer(default) = 44";
    assert_netlist_shows(
        &counting_to_300(context, declarations, statements, condition),
        "OK",
    );
}

/// GHDL 2.0 loses the constant, and several releases take the `<=` for a `<`. Each must be refused
/// by name, and not only where the check of the start sees it.
#[test]
fn what_cannot_be_mended_is_right_or_left_to_ghdl() {
    for (declarations, statements, condition, fault) in [
        (
            "type bytes is array (0 to 7) of unsigned(7 downto 0); \
             constant table : bytes := (x\"41\", others => x\"00\");",
            "",
            "table(n mod 4) = 65",
            "a constant",
        ),
        (
            "type levels is array (natural range <>) of std_logic; signal one : levels(0 to 1);",
            "one <= \"10\" when n = 300 else \"00\";",
            "one <= levels'(\"101\")",
            "a `<=` between arrays",
        ),
    ] {
        let ran = run_as_netlist(&counting_to_300("", declarations, statements, condition));
        assert_eq!(ran.screen()[0], "OK");
        // GHDL 2.0 refuses the `<=` itself.
        let outcomes = ["under Verilator", "ARRAY_LESS_EQUAL", fault];
        let is_explained = outcomes.iter().any(|words| ran.stdout.contains(words));
        assert!(is_explained, "{}", ran.stdout);
    }
}
