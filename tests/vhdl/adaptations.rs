//! VHDL that works on an FPGA and not in a simulator. Each design shows what the hardware would
//! compute.

use super::*;

/// A top that runs `once` at its first clock edge, and then shows `shown`. `declarations` are on
/// line 2, `once` on line 4.
fn once(declarations: &str, once: &str, shown: &str) -> String {
    let body = format!(
        "{declarations} signal done : boolean := false; \
         function letter(n : integer) return std_logic_vector is begin return \
         std_logic_vector(to_unsigned(65 + n, 8)); end;\n\
         begin process (clk) begin if rising_edge(clk) and not done then done <= \
         true;\n{once}\nend if; end process; text <= {shown};"
    );
    top("", &body)
}

const ROM: &str = "type bytes is array (0 to 1) of std_logic_vector(7 downto 0); \
    constant rom : bytes := (x\"41\", x\"42\");";

#[test]
fn a_clean_design_gets_no_warning() {
    let declarations = format!(
        "{ROM} signal n : integer range 0 to 9 := 0; signal last : std_logic; \
         signal first : integer range 3 to 5; \
         signal back : integer range 7 downto 0;"
    );
    let design = once(
        &declarations,
        "n <= n + 1; last <= clk;",
        "rom(n) & letter(first + back)",
    );
    assert_clean(run(&design, &[]), "BK");
}

#[test]
fn an_integer_keeps_the_bits_that_its_range_needs() {
    // Four bits hold 0 to 9, and three hold -4 to 3.
    for (range, first, step, kept) in [
        ("integer range 0 to 9", 9, "+ 1", 10),
        ("integer range 0 to 9", 9, "+ 9", 2),
        ("integer range 1 to 9", 1, "- 2", 15),
        ("integer range 7 downto 0", 7, "+ 1", 0),
        ("integer range -4 to 3", 3, "+ 1", -4),
        ("integer range -4 to 3", -4, "- 1", 3),
    ] {
        let design = once(
            &format!("signal n : {range} := {first};"),
            &format!("n <= n {step};"),
            "letter(n + 4) & x\"21\"",
        );
        let text = format!("{}!", char::from(u8::try_from(69 + kept).unwrap()));
        assert_adapted(run(&design, &[]), &text, 4, &format!("run with {kept}"));
    }
}

#[test]
fn a_natural_wraps_at_31_bits() {
    let design = once(
        "signal n : natural;",
        "n <= n - 1;",
        "letter(n / 2**28) & letter(n mod 4)",
    );
    assert_adapted(run(&design, &[]), "HD", 4, "run with 2147483647");
}

#[test]
fn elements_fields_and_subtypes_wrap_too() {
    let declarations = "subtype digit is natural range 0 to 3; \
        type digits is array (0 to 1) of digit; \
        type pair is record all_of : digits; other : digit; end record; \
        signal p : pair;";
    let design = once(
        declarations,
        "p.all_of(1) <= p.other + 5; p.other <= digit'high + 3;",
        "letter(p.all_of(1)) & letter(p.other)",
    );
    assert_adapted(run(&design, &[]), "BC", 4, "`p.all_of(1)` is given 5");
}

#[test]
fn a_port_wraps_by_its_own_instances_generic() {
    let counter = format!(
        "{IEEE} entity counter is generic (top : natural := 100); port (clk : in std_logic; \
         n : buffer integer range 0 to top); end; \
         architecture rtl of counter is signal left : natural := 5; \
         begin process begin wait until clk = '1'; \
         if left > 0 then n <= n + 1; left <= left - 1; end if; end process; end;"
    );
    let body = "component counter generic (top : natural); port (clk : in std_logic; \
        n : buffer integer range 0 to top); end component;
                signal a : integer range 0 to 2; signal b : integer range 0 to 4;
                begin one : counter generic map (2) port map (clk, a); \
                    two : counter generic map (4) port map (clk, b);
                text <= std_logic_vector(to_unsigned(48 + a, 8) & to_unsigned(48 + b, 8));";
    assert_adapted(
        run(&(counter + &top("", body)), &[]),
        "15",
        1,
        "outside its range 0 to 2",
    );
}

#[test]
fn a_case_with_no_choice_for_a_value_is_a_caveat() {
    let design = top(
        "",
        "signal n : integer range 0 to 2 := 2; begin process (clk) begin if rising_edge(clk) then \
         n <= n + 1;
         case n is when 0 | 1 | 2 => text(15 downto 8) <= x\"4F\"; end case; end if; end process;
         with n select text(7 downto 0) <= x\"4B\" when 0 to 2;",
    );
    let ran = assert_adapted(run(&design, &[]), "OK", 3, "no choice covers `n` = 3");
    assert!(
        ran.stdout.contains("may behave otherwise"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_read_out_of_bounds_fails_only_if_the_lcd_takes_it() {
    let declarations = format!(
        "{ROM} signal n : natural := 1; signal b : std_logic_vector(7 downto 0) := x\"00\";"
    );
    assert_adapted(
        run(
            // The assertion keeps `b` from being left out of the run.
            &once(
                &declarations,
                "b <= rom(n + 1); assert b /= x\"01\";",
                "rom(0) & rom(n)",
            ),
            &[],
        ),
        "AB",
        4,
        "`rom` is read at 2",
    );
    for read in [
        "b <= rom(n + 1);",
        "b <= rom(0)(n + 7 downto n);",
        "b <= x\"40\"; b(0) <= rom(n)(n + 7);",
    ] {
        let ran = run(&once(&declarations, read, "rom(0) & b"), &[]).exits(1);
        assert_eq!(ran.rules("error"), ["unknown-level"]);
        assert_warns(&ran, 4, "run with X");
    }
}

#[test]
fn a_read_out_of_bounds_that_cannot_be_x_is_a_caveat() {
    let declarations =
        "constant word : string := \"no\"; signal n : natural := 3; signal c : character := 'a';";
    let design = once(
        declarations,
        "c <= word(n);",
        "letter(character'pos(c) - 97) & x\"21\"",
    );
    let ran = assert_adapted(run(&design, &[]), "O!", 4, "`word` is read at 3");
    assert!(
        ran.stdout
            .contains("may behave otherwise at mi práctica/top.vhd:4"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_write_out_of_bounds_is_left_out() {
    let declarations = format!("{ROM} signal ram : bytes := rom; signal n : natural := 2;");
    let design = once(
        &declarations,
        "ram(n) <= x\"58\"; ram(n - 2) <= x\"5A\";",
        "ram(0) & ram(1)",
    );
    assert_adapted(run(&design, &[]), "ZB", 4, "`ram` is written at 2");
}

#[test]
fn registers_start_at_zero() {
    for (declaration, count, shown) in [
        (
            "signal n : unsigned(3 downto 0);",
            "n <= n + 2;",
            "to_integer(n)",
        ),
        ("signal n : integer;", "n <= n + 2;", "n"),
        (
            "signal gate, n, other : std_logic;",
            "if n = '0' then n <= '1'; end if;",
            "2 * boolean'pos(n = '1'))&gate&\"0100001\"; gate <= '0'; --",
        ),
    ] {
        let shown = format!("letter({shown}) & x\"21\"");
        assert_adapted(
            run(&once(declaration, count, &shown), &[]),
            "C!",
            2,
            "`n` has no initial value and no reset",
        );
    }
}

#[test]
fn variables_and_output_registers_start_at_zero() {
    let counter = format!(
        "{IEEE} entity counter is port (clk : in std_logic; a, b : out unsigned(7 downto 0)); end; \
         architecture rtl of counter is begin \
         process (clk) variable v : unsigned(7 downto 0); \
         begin if rising_edge(clk) then if v < 65 then v := v + 1; end if; \
         a <= v; if v = 1 then b(6) <= '1'; b(1) <= '1'; end if; end if; end process; end;"
    );
    let body = "signal a, b : unsigned(7 downto 0); begin c : entity work.counter port map (clk, \
        a, b); text <= std_logic_vector(a & b);";
    assert_adapted(
        run(&(counter + &top("", body)), &[]),
        "AB",
        1,
        "`v` has no initial value",
    );
}

#[test]
fn a_gate_makes_no_edge_at_power_on() {
    let body =
        "signal high : std_logic; signal n : unsigned(7 downto 0) := x\"30\"; begin high <= '1';
                n <= n + 1 when rising_edge(high); text <= std_logic_vector(n & n);";
    assert_clean(run(&top("", body), &[]), "00");
}

#[test]
fn two_drivers_still_make_an_x() {
    let body = "signal b : std_logic; begin text <= x\"41\" & \"0100001\" & b;
                process (clk) begin if rising_edge(clk) then b <= '0'; end if; end process;
                process (clk) begin if rising_edge(clk) then b <= '1'; end if; end process;";
    // One error is for the second driver, and one for the X that the LCD takes.
    assert_eq!(
        run(&top("", body), &[]).exits(1).rules("error"),
        ["unknown-level"; 2]
    );
}

#[test]
fn a_sensitivity_list_is_completed() {
    let body = "signal never, late : std_logic := '0'; begin late <= '1' when rising_edge(clk);
                process (never) begin if late = '1' then text <= x\"4F4B\"; \
                    else text <= x\"4E4F\"; end if; end process;";
    assert_adapted(run(&top("", body), &[]), "OK", 3, "lacks `late`");
}

#[test]
fn a_loop_through_gates_is_left_as_written_and_is_a_caveat() {
    let body = "signal n : unsigned(7 downto 0) := x\"30\"; begin text <= std_logic_vector(n & n);
                process (clk) begin if clk = '1' and n < 57 then n <= n + 1; end if; end process;";
    let ran = assert_adapted(run(&top("", body), &[]), "99", 3, "`n` depends on itself");
    assert!(
        ran.stdout.contains("may behave otherwise"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_dash_is_zero_in_a_value_and_stays_in_a_pattern_or_a_text() {
    let body = "constant word : string := \"-\"; signal code : std_logic_vector(1 downto 0) := \
        \"11\"; begin
                text(15 downto 8) <= \"01-0--01\" when std_match(code, \"1-\") else x\"3F\";
                text(7 downto 0) <= std_logic_vector(to_unsigned(character'pos(word(1)), 8));";
    assert_adapted(run(&top("", body), &[]), "A-", 3, "run as 0");
}

#[test]
fn after_makes_no_delay() {
    let body = "constant late : time := 1sec;\nbegin text <= x\"4F4B\" after late;";
    let ran = assert_adapted(
        run(&top("", body), &[]),
        "OK",
        3,
        "`after late` makes no delay",
    );
    assert_warns(&ran, 2, "`1sec` has no space");
}

#[test]
fn a_vendors_library_is_left_out_and_its_buffers_are_wires() {
    let context =
        "library unisim, altera; use unisim.vcomponents.all; use altera.altera_syn_attributes.all;";
    let body = "signal fast : std_logic; attribute keep of fast : signal is true; begin
                b : BUFG port map (I => clk, O => fast); text <= x\"4F4B\" when rising_edge(fast);";
    assert_adapted(run(&top(context, body), &[]), "OK", 1, "`unisim`");
}

#[test]
fn synopsys_packages_work_alone_and_beside_numeric_std() {
    let context = "use ieee.std_logic_arith.all; use ieee.std_logic_unsigned.all;";
    let body = "signal a : std_logic_vector(7 downto 0) := x\"4E\"; \
        begin text <= (a + 1) & conv_std_logic_vector(75, 8) when a = x\"4E\";";
    assert_clean(run(&top(context, body), &[]), "OK");
    let body = "signal a : unsigned(7 downto 0) := to_unsigned(79, 8); \
        begin text <= std_logic_vector(a) & conv_std_logic_vector(75, 8);";
    assert_adapted(
        run(&top(context, body), &[]),
        "OK",
        1,
        "those of `numeric_std` were used",
    );
}

#[test]
fn a_case_on_bits_needs_no_others() {
    let body = "signal s : std_logic_vector(0 to 0) := \"1\"; \
        begin with s select text <= x\"4E4F\" when \"0\", x\"4F4B\" when \"1\";";
    assert_adapted(run(&top("", body), &[]), "OK", 2, "`when others` was added");
}

#[test]
fn either_standard_is_accepted() {
    let old = "constant default : std_logic_vector := x\"3933\"; begin text <= default;";
    let new = "begin process (all) begin text <= 16x\"3038\" when clk or not clk else 16x\"0\"; \
        end process; /* ñ */";
    for (body, text) in [(old, "93"), (new, "08")] {
        assert_clean(run(&top("", body), &[]), text);
    }
}

#[test]
fn a_negative_difference_keeps_its_low_bits() {
    let design = once(
        "signal n : natural := 0; signal b : unsigned(7 downto 0) := x\"00\";",
        "b <= to_unsigned(n - 191, 8);",
        "std_logic_vector(b & b)",
    );
    assert_adapted(run(&design, &[]), "AA", 4, "-191");
}

#[test]
fn an_adaptation_that_ghdl_refuses_is_withdrawn_and_reported() {
    let package = "package p is type pair is record a : integer range 0 to 3; end record; end;";
    let body = "signal r : pair := (a => 1); begin r.a <= 1 + 1; text <= x\"4F4B\" when r.a = 2;";
    let ran = run(&format!("{package} {}", top("use work.p.pair;", body)), &[]).exits(0);
    assert_eq!(ran.screen()[0], "OK");
    assert!(
        ran.stdout
            .contains("may behave otherwise at mi práctica/top.vhd:2"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_register_on_an_open_port_starts_at_zero_too() {
    let counter = format!(
        "{IEEE} entity counter is generic (last : natural); port (clk : in std_logic; \
         n : buffer unsigned(7 downto 0); \
         q : out std_logic_vector(15 downto 0)); end; architecture rtl of counter is begin q <= \
         std_logic_vector(n & n); \
         process (clk) begin if rising_edge(clk) and n < last then n <= n + 1; end if; \
         end process; end;"
    );
    let body = "begin c : entity work.counter(rtl) generic map (65) port map (clk, open, text);";
    assert_adapted(
        run(&(counter + &top("", body)), &[]),
        "AA",
        1,
        "`n` has no initial value",
    );
}

#[test]
fn a_procedure_of_an_architecture_may_assign_its_signals() {
    let declarations = "signal low : integer range 0 to 9; \
        signal high : std_logic_vector(7 downto 0); \
        procedure put(n : integer := 2) is begin low <= n; end; \
        procedure fill is begin put; high(7 downto 4) <= x\"5\"; high(3 downto 0) <= x\"A\"; end;";
    assert_adapted(
        run(&once(declarations, "fill;", "high & letter(low)"), &[]),
        "ZC",
        2,
        "assigns `low`",
    );
    assert_adapted(
        run(
            &once(declarations, "fill; put(3);", "high & letter(low)"),
            &[],
        ),
        "ZD",
        2,
        "assigns `low`",
    );
}

#[test]
fn a_procedure_of_a_package_may_assign_the_packages_signal() {
    let package = "package memo is signal kept : integer; procedure keep(n : integer); end; \
        package body memo is procedure keep(n : integer) is begin kept <= n; end; end; \
        use work.memo.all; ";
    let design = package.to_owned() + &once("", "keep(n => 4);", "letter(kept) & x\"21\"");
    assert_adapted(run(&design, &[]), "E!", 1, "assigns `kept`");
}

#[test]
fn a_design_that_lives_by_delays_is_run_and_said_to_be_no_circuit() {
    for (statement, control) in [
        (
            "process begin wait for 1 ms; text <= x\"4F4B\"; wait; end process;",
            "`wait for 1 ms`",
        ),
        ("text <= x\"2020\", x\"4F4B\" after 1 ms;", "`after 1 ms`"),
    ] {
        let ran = run(
            &top("", &format!("begin\n{statement}")),
            &["--for", "200ms"],
        );
        let words = format!("{control}, so it cannot be synthesised");
        assert_adapted(ran, "OK", 3, &words);
    }
    let checker =
        "begin text <= x\"4F4B\"; process begin wait for 1 ms; report \"on\"; wait; end process;";
    assert_clean(run(&top("", checker), &["--for", "200ms"]), "OK");
}

#[test]
fn finish_and_stop_do_not_end_a_design() {
    for (context, call) in [("", "std.env.finish;"), ("use std.env.all;", "stop(0);")] {
        let body = format!(
            "begin text <= x\"4F4B\";\nprocess (clk) begin if rising_edge(clk) then {call} end if; end process;"
        );
        assert_adapted(
            run(&top(context, &body), &[]),
            "OK",
            3,
            "does nothing on an FPGA",
        );
    }
}

#[test]
fn a_design_loses_its_delays_under_a_testbench_too() {
    let design = top("", "begin\ntext <= x\"4F4B\" after 1 sec;");
    let testbench = format!(
        "{IEEE} entity tb is end; architecture sim of tb is signal clk : std_logic := '0'; \
         signal lcd_e, lcd_rs : std_logic; signal lcd_data : std_logic_vector(7 downto 0); begin \
         clk <= not clk after 50 us; u : entity work.top port map (clk, lcd_e, lcd_rs, lcd_data); end;"
    );
    let files = [("top.vhd", &*design), ("tb.vhd", &*testbench)];
    let ran = run_files(&files, &["--top", "tb", "--for", "200ms"]);
    assert_adapted(ran, "OK", 3, "`after 1 sec` makes no delay");
}
