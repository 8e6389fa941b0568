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
        text <= letter(a + b) & letter(c + d);";
    let ran = run(
        &counting("signal a, b, c, d : integer := 0;", statements),
        &[],
    );
    assert_eq!(doubted_lines(&ran), [3, 4, 5, 6]);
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
        // These can be synthesised, or only check.
        "process (c) begin if c'event then if c = '1' then q <= 1; end if; end if; end process;",
        "process (c, d) begin if d = '1' then q <= 0; elsif c = '1' and c'event then q <= 1; end if; end process;",
        "process begin wait until rising_edge(c); q <= 1; wait until rising_edge(c); q <= 2; end process;",
        "q <= 0; process (c) variable last : time; begin if c'event then last := now; end if; end process;",
        "process (c) impure function pick return integer is variable a, b : positive; variable r : real; begin ieee.math_real.uniform(a, b, r); return integer(r); end; constant fixed : integer := pick; begin q <= fixed; end process;",
    ];
    let (mut units, mut instances) = (String::new(), String::new());
    for (number, form) in forms.iter().enumerate() {
        units += &format!(
            "{IEEE} entity form{number} is port (c, d : in std_logic; q : out integer); end; \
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
    assert_eq!(doubted_lines(&ran), Vec::from_iter(1..=10));
}
