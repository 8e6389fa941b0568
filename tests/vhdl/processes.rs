//! Processes that a simulator runs in one way, and that an FPGA tool builds in another or not at all.

use super::*;

/// `k` counts from 0 to 3 and stays there. `statements` start on line 3.
fn counting(declarations: &str, statements: &str) -> String {
    let body = format!(
        "subtype byte is std_logic_vector(7 downto 0); signal k : integer range 0 to 3 := 0; \
         signal late : byte := x\"30\"; {declarations} \
         function letter(n : integer) return byte is begin return byte(to_unsigned(65 + n, 8)); end; \
         begin process (clk) begin if rising_edge(clk) then \
         if k < 3 then k <= k + 1; else late <= x\"4B\"; end if; end if; end process;\n{statements}"
    );
    top("use ieee.math_real.all;", &body)
}

#[test]
fn a_variable_that_is_read_early_has_its_new_value() {
    let statements = "process (k) variable v, w : byte := x\"20\"; begin text <= v & w;
        v := w; w := letter(k); end process;";
    let ran = assert_adapted(
        run(&counting("", statements), &[]),
        "DD",
        4,
        "`v` is read before",
    );
    assert!(doubted_lines(&ran).is_empty());
}

#[test]
fn scratch_variables_and_latches_get_no_warning() {
    let statements = "process (k) variable n, held : integer := 0; begin
        if k = 0 then n := 1; else n := 2; end if; if n = 2 then n := n + 1; end if;
        case k is when 1 => held := 5; when others => text(7 downto 0) <= letter(held); end case;
        text(15 downto 8) <= letter(n); end process;
        process (all) variable sum : integer; begin for i in 0 to 2 loop
        if i = 0 then sum := k; else sum := sum + k; end if; end loop; end process;";
    assert_clean(run(&counting("", statements), &[]), "DF");
}

#[test]
fn a_statement_wakes_for_what_its_subprograms_read() {
    let declarations = "impure function inner return byte is begin return late; end; \
        impure function outer return byte is begin return inner; end; signal a, b, c, d, e : byte; \
        procedure copy(signal q : out byte) is begin q <= late; end;";
    let statements = "process (k) begin a <= outer; end process;
        process (k) procedure put is begin b <= late; end; begin put; end process;
        c <= outer when k = 3 else x\"00\";
        named : copy(d);
        process (all) begin e <= outer; end process;
        process begin wait on k; text <= (a and b and c) & (d and e); end process;";
    let ran = assert_adapted(
        run(&counting(declarations, statements), &[]),
        "KK",
        3,
        "lacks `late`",
    );
    assert_warns(&ran, 4, "lacks `late`");
    assert_warns(&ran, 5, "reads `late`");
    assert!(doubted_lines(&ran).is_empty());
}

#[test]
fn state_without_a_clock_is_a_caveat() {
    let statements = "process (k) variable s : boolean; begin case s is when false => s := true; a <= 1; when true => a <= 2; end case; end process;
        process (all) variable n : integer := 0; begin n := n + 1; b <= n mod 2 + k; end process;
        process begin wait on k; c <= c + 1; end process;
        process (k) procedure step is begin d <= d + 1; end; begin step; end process;
        process (clk) begin if rising_edge(clk) then common := k; end if; end process;
        text <= letter(a + b) & letter(c + d + common);";
    let ran = run(
        &counting(
            "signal a, b, c, d : integer := 0; shared variable common : integer := 0;",
            statements,
        ),
        &[],
    );
    assert_eq!(doubted_lines(&ran), [3, 4, 5, 6, 7]);
}

#[test]
fn what_cannot_be_synthesised_is_a_caveat() {
    // A unit gets one warning of each kind, so each form is a unit, on a line of its own.
    let forms = [
        "process (c) begin if rising_edge(c) then q <= 1; elsif falling_edge(c) then q <= 2; end if; end process;",
        "process (c) begin if rising_edge(c) then q <= 1; end if; if c'event and c = '0' then q <= 2; end if; end process;",
        "process (c, d) begin if rising_edge(c) or rising_edge(d) then q <= 1; end if; end process;",
        "process (c) begin if c'event then q <= 1; end if; end process;",
        "q <= 1 when rising_edge(c) else 0;",
        "process begin wait until c = '1'; q <= 1; wait until d = '0'; q <= 2; end process;",
        "process begin wait on c; q <= 1; wait on d; end process;",
        "process (c) begin if rising_edge(c) and now > 1 ms then q <= 1; end if; end process;",
        "q <= 1 when d'last_event > 1 ms else 0;",
        "process (c) variable a, b : positive; variable r : real; begin if rising_edge(c) then ieee.math_real.uniform(a, b, r); q <= integer(r); end if; end process;",
        "process (n) begin if n'event and n = 1 then q <= 1; end if; end process;",
        "process (c) variable t : time := 0 ms; begin if rising_edge(c) then t := t + 1 us; q <= t / 1 ms; end if; end process;",
        "q <= integer(real(n) * 0.5);",
        "q <= 1 when d = 'Z' else 0;",
        "with d select q <= 1 when '-', 0 when others;",
        "process (n) function f(x : integer) return integer is variable v : integer := x; begin while v > 9 loop v := v - 10; end loop; return v; end; begin q <= f(n); end process;",
        "process (n) variable v : integer; begin v := n; loop exit when v < 9; v := v - 9; end loop; q <= v; end process;",
        "process (c) procedure inc(x : inout integer) is begin x := x + 1; end; variable v : integer := 0; begin inc(v); q <= v; end process;",
        // These can be synthesised, or only check.
        "process (c) begin if c'event then if c = '1' then q <= 1; end if; end if; end process;",
        "process (c, d) begin if d = '1' then q <= 0; elsif c = '1' and c'event then q <= 1; end if; end process;",
        "process begin wait until rising_edge(c); q <= 1; wait until rising_edge(c); q <= 2; end process;",
        "process (n) function f(x, w : integer) return integer is variable i : integer := 0; begin while i < w loop i := i + 1; end loop; return x + i; end; begin q <= f(n, 4) + integer(real(4) * 0.5); end process;",
        "process (c) variable i : integer; begin if rising_edge(c) then i := 0; while i < 4 and i < n loop i := i + 1; end loop; q <= i; end if; end process;",
        "process (n, d) begin case? d is when '-' => q <= 1; when others => null; end case?; if character'val(n) = 'X' or std_match(d, '-') then q <= 2; end if; end process;",
        "b : block type words is array (0 to 3) of integer; shared variable ram : words; begin process (c) begin if rising_edge(c) then ram(n) := 1; q <= ram(n); end if; end process; process (d) begin if rising_edge(d) then ram(n) := 2; end if; end process; end block;",
        "q <= 0; process (c) variable last : time; begin if c'event then last := now; end if; end process;",
        "process (c) impure function pick return integer is variable a, b : positive; variable r : real; begin ieee.math_real.uniform(a, b, r); return integer(r); end; constant fixed : integer := pick; begin q <= fixed; end process;",
    ];
    let (mut units, mut instances) = (String::new(), String::new());
    for (number, form) in forms.iter().enumerate() {
        units += &format!(
            "{IEEE} entity form{number} is port (c, d : in std_logic; q : out integer; n : in integer := 1); end; \
             architecture rtl of form{number} is begin {form} end;\n"
        );
        instances +=
            &format!("f{number} : entity work.form{number} port map (clk, clk, q({number}));");
    }
    let body = format!(
        "type numbers is array (0 to {}) of integer; signal q : numbers; begin text <= x\"4F4B\"; {instances}",
        forms.len() - 1
    );
    let ran = run(&(units + &top("", &body)), &["--for", "200ms"]);
    assert_warns(
        &ran,
        1,
        "both edges of a signal, so it cannot be synthesised",
    );
    assert_eq!(doubted_lines(&ran), Vec::from_iter(1..=18));
}

#[test]
fn variables_that_an_edge_loads_are_registers() {
    // Each reader adds up 0, 1 and 2, whichever side of the writer it is on.
    let declarations = "shared variable s : integer range 0 to 3; signal a, b, c, early, e2 : integer := 0; \
        procedure inc(x : inout integer) is begin x := x + 1; end;";
    let statements = "process (clk) begin if rising_edge(clk) and k < 3 then a <= a + s; end if; end process;
        process (clk) begin if rising_edge(clk) then s := k + 1 - k / 3; end if; end process;
        process (clk) begin if rising_edge(clk) and k < 3 and s > 0 then b <= b + s; end if; end process;
        process (clk) variable v : integer range 0 to 3 := 3; begin early <= v; if rising_edge(clk) then inc(v); end if; end process;
        process (all) variable v : integer := 3; begin e2 <= v; if rising_edge(clk) then v := (v + 1) mod 4; end if; end process;
        process (clk) begin if falling_edge(clk) and k > 0 and late = x\"30\" then c <= c + early + e2; end if; end process;
        text <= letter(a * b) & letter(c);";
    let ran = assert_adapted(
        run(&counting(declarations, statements), &[]),
        "JG",
        6,
        "`v` is read above",
    );
    assert!(doubted_lines(&ran).is_empty());
}
