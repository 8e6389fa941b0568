//! `--sim verilator` on VHDL, which runs GHDL's netlist. Each of these runs is also compared with
//! the source.

use super::*;

const NETLIST: [&str; 2] = ["--sim", "verilator"];

/// `n` counts from 0 to 5 and stays there, so that nothing made from it is a constant to synthesis.
fn counting(declarations: &str, statements: &str) -> String {
    let body = format!(
        "signal n : integer range 0 to 5 := 0; {declarations} \
         function byte(n : integer) return std_logic_vector is begin return \
         std_logic_vector(to_unsigned(n, 8)); end;\n\
         begin process (clk) begin if rising_edge(clk) and n < 5 then n <= n + 1; end if; \
         end process;\n{statements}"
    );
    top("", &body)
}

#[track_caller]
fn assert_shows(declarations: &str, statements: &str, text: &str) {
    let ran = run(&counting(declarations, statements), &NETLIST).exits(0);
    assert_eq!(ran.screen()[0], text);
    assert!(
        ran.stdout.contains("under Verilator") && ran.stdout.contains("GHDL's netlist"),
        "{}",
        ran.stdout
    );
}

#[test]
fn arithmetic_follows_vhdl() {
    let checks = [
        "(-n) mod 3 = 1 and n mod (-3) = -1 and (-n) rem 3 = -2 and (-n) / 2 = -2 and n * (-n) = \
         -25",
        "v * v = 25 and v / 2 = 2 and v mod 3 = 2 and v - 6 = 15 and v > 4 and v <= 5 and v >= 5 \
         and v < 6 and v /= 4",
        "s < 0 and s <= -5 and s > -6 and s >= -5 and\n resize(s, 8) = x\"FB\"\n and s * s = 25 \
         and abs s = 5 and shift_right(s, n - 4) = -3",
        "shift_left(v, n - 3) = 4 and shift_right(v, n - 3) = 1 and rotate_left(v, n - 2) = 10 and \
         rotate_right(v, n - 4) = 10",
        "(v and x\"6\") = 4 and (v or x\"6\") = 7 and (v xor x\"6\") = 3 and (not v) = 10",
        "(v nand x\"6\") = 11 and (v nor x\"6\") = 8 and (v xnor x\"6\") = 12 and (and v) = '0' \
         and (or v) = '1'",
    ];
    // A failed check spoils its own bit of the second character.
    let bits = checks
        .iter()
        .enumerate()
        .map(|(bit, check)| format!("\ntext({bit}) <= '1' when n = 5 and {check} else '0';"));
    let statements = format!(
        "v <= to_unsigned(n, 4); s <= to_signed(-n, 4); text(15 downto 6) <= x\"41\" & \"00\"; {}",
        bits.collect::<String>()
    );
    assert_shows(
        "signal v : unsigned(3 downto 0); signal s : signed(3 downto 0);",
        &statements,
        "A?",
    );
}

#[test]
fn a_case_keeps_its_choices_in_order_and_its_others() {
    let statements = "with n select text(15 downto 8) <= x\"61\" when 0, x\"62\" when 1, x\"4F\" \
        when others; \
        with n select text(7 downto 0) <= x\"61\" when 3, x\"62\" when 4, x\"4B\" \
        when 5, x\"63\" when others;";
    assert_shows("", statements, "OK");
}

#[test]
fn memories_keep_their_contents() {
    let declarations = "type bytes is array (0 to 5) of std_logic_vector(7 downto 0); \
        constant rom : bytes := (x\"61\", x\"62\", x\"63\", x\"64\", x\"65\", x\"66\"); \
        signal ram : bytes := rom;";
    let statements = "text(15 downto 8) <= rom(n); \
        process (clk) begin if rising_edge(clk) then \
        if n > 1 then ram(n) <= byte(65 + n); end if; text(7 downto 0) <= ram(n / 2); end if; \
        end process;";
    assert_shows(declarations, statements, "fC");
}

#[test]
fn a_latch_keeps_its_last_or_initial_value() {
    let declarations = "signal taken, never : std_logic_vector(7 downto 0) := x\"4B\";";
    let statements = "process (n) begin \
        if n = 2 then taken <= byte(n); end if; if n = 3 then taken <= byte(76 + n); end if; \
        if n = 0 and n * n = 1 then never <= x\"00\"; end if; end process; \
        text <= taken & never;";
    assert_shows(declarations, statements, "OK");
}

#[test]
fn a_vector_may_be_made_from_its_own_bits() {
    let statements = "chain(0) <= '1' when n = 5 else '0'; \
        chain(7 downto 1) <= not chain(6 downto 0); text <= chain & x\"21\";";
    assert_shows(
        "signal chain : std_logic_vector(7 downto 0);",
        statements,
        "U!",
    );
}

#[test]
fn a_reset_that_is_active_from_the_start_acts_without_a_clock() {
    let declarations = "signal rst, stopped : std_logic;";
    let statements = "rst <= '1' when n < 3 else '0'; stopped <= '1' when n * n = 7 else '0'; \
        process (stopped, rst) begin \
        if rst = '1' then text <= x\"4F4B\"; elsif rising_edge(stopped) then text <= x\"4E4F\"; \
        end if; end process;";
    assert_shows(declarations, statements, "OK");
}

#[test]
fn an_undefined_value_on_the_bus_never_passes() {
    let design = |byte| {
        counting(
            "",
            &format!("text <= x\"4F\" & \"{byte}\" when n = 5 else x\"4F4B\";"),
        )
    };
    assert_eq!(
        run(&design("X100101X"), &NETLIST).exits(1).rules("error"),
        ["unknown-level"]
    );
    assert_refused(
        run(&design("0100101X"), &NETLIST),
        &["differ from those of the source"],
    );
}

#[test]
fn the_parts_of_a_signal_that_nothing_drives_keep_their_initial_value() {
    let declarations = "type bytes is array (0 to 5) of std_logic_vector(7 downto 0); \
        signal table : bytes := (others => x\"4F\"); signal fixed : integer := 70;";
    assert_shows(
        declarations,
        "table(0) <= byte(n); text <= table(n) & byte(fixed + n);",
        "OK",
    );
}

#[test]
fn a_wait_of_seconds_on_a_fast_clock_is_run_to_its_end() {
    // 50 MHz down to 10 kHz, from the second second on. The generic and the output's default must
    // both survive.
    let design = format!(
        "{IEEE} entity top is generic (pause : integer := 1); port (clock_50 : in std_logic; \
         lcd_e, lcd_rs : out std_logic; \
         lcd_rw : out std_logic := '0'; lcd_data : out std_logic_vector(7 downto 0)); end;
         architecture rtl of top is signal waited, ticks : integer := 0; \
             signal slow : std_logic := '0'; begin
           process (clock_50) begin if rising_edge(clock_50) then
             if waited < pause then waited <= waited + 1;
             elsif ticks < 2499 then ticks <= ticks + 1; else ticks <= 0; slow <= not slow; end if;
           end if; end process;
           u : entity work.writer port map (slow, x\"4F4B\", lcd_e, lcd_rs, lcd_data); end;"
    );
    let with = |flags: &[&str]| {
        run_files(
            &[("top.vhd", &design)],
            &[&["--param", "pause=100000000"], flags].concat(),
        )
    };
    assert!(with(&["--for", "1us"]).stdout.contains("--sim verilator"));
    assert_eq!(
        with(&[&NETLIST[..], &["--for", "2s"]].concat()).screen()[0],
        ""
    );
    assert_eq!(with(&NETLIST).exits(0).screen()[0], "OK");
}

#[test]
fn an_inner_driver_reads_the_lcd_through_the_tops_bus() {
    let ports = "port (clk : in std_logic; e, rs, rw : out std_logic := '0'; \
        db : inout std_logic_vector(7 downto 0))";
    // Turns the display on, sets the address to 0x41, reads it back, goes to address 0 and writes
    // what it read.
    let design = format!(
        "{IEEE} entity reader is {ports}; end;
         architecture rtl of reader is signal n : integer range 0 to 1100 := 0; \
             signal got, byte : std_logic_vector(7 downto 0); begin
           process (clk) begin if rising_edge(clk) and n < 1100 then n <= n + 1;
             if n > 500 and n mod 100 = 50 then e <= '1'; else e <= '0'; end if;
             if n = 851 then got <= db; end if;
           end if; end process;
           with n / 100 select byte <= x\"38\" when 5, x\"0C\" when 6, x\"C1\" when 7, x\"80\" \
               when 9, got when others;
           rw <= '1' when n / 100 = 8 else '0'; rs <= '1' when n >= 1000 else '0';
           db <= byte when n / 100 /= 8 else (others => 'Z'); end;
         {IEEE} entity top is {ports}; end;
         architecture rtl of top is component reader {ports}; end component;
         begin u : reader port map (clk, e, rs, rw, db); end;"
    );
    assert_eq!(
        run(&design, &["--sim", "verilator", "--top", "top"])
            .exits(0)
            .screen()[0],
        "A"
    );
    let with_generic = design.replace("reader is port", "reader is generic (g : bit := '0'); port");
    let with_generic = with_generic.replace(
        "component reader port",
        "component reader generic (g : bit := '1'); port",
    );
    assert_refused(
        run(&with_generic, &["--sim", "verilator", "--top", "top"]),
        &["an inout that GHDL does not connect"],
    );
}

#[test]
fn a_netlist_whose_pins_differ_from_the_sources_is_refused() {
    // In a simulator an X is neither 0 nor 1, and in the netlist it is 0.
    let statements = "level <= 'X' when n = 5 else '1'; \
        text <= x\"4F4B\" when level = '0' else x\"4E4F\";";
    assert_refused(
        run(&counting("signal level : std_logic;", statements), &NETLIST),
        &["differ from those of the source at 88", "leave --sim out"],
    );
}

#[test]
fn a_table_of_two_dimensions_is_right_or_refused() {
    let table = "type grid is array (0 to 2, 0 to 4) of integer range 0 to 255; \
        constant codes : grid := ((65, 66, 67, 68, 69), (70, 71, 72, 73, 74), (75, 76, 77, 78, \
        79));";
    let ran = run(
        &counting(table, "text <= x\"4F\" & byte(codes(n mod 3, n mod 5));"),
        &NETLIST,
    );
    // GHDL 2.0 gets the table's addresses wrong, and 5.0 does not.
    if ran.status == 0 {
        assert_eq!(ran.screen()[0], "OK");
    } else {
        assert_refused(
            ran,
            &["cannot be run as a netlist", "a table of two dimensions"],
        );
    }
}

#[test]
fn a_latch_that_does_not_reach_the_lcd_is_no_obstacle() {
    let design = counting(
        "signal held : std_logic;",
        "held <= clk when n = 3; lamp <= held; text <= x\"4F\" & byte(70 + n);",
    );
    let design = design.replace("lcd_e, lcd_rs : out", "lamp, lcd_e, lcd_rs : out");
    assert_eq!(run(&design, &NETLIST).exits(0).screen()[0], "OK");
}

#[test]
fn what_ghdl_cannot_synthesise_or_may_get_wrong_is_refused() {
    for (declarations, statements, words) in [
        (
            "impure function late return boolean is begin return n = 5; end;",
            "text <= x\"4F4B\";",
            "an impure function",
        ),
        (
            "",
            "text <= x\"4F4B\" when to_unsigned(n, 3) = 13 else x\"4E4F\";",
            "top.vhd:4 has a comparison",
        ),
        (
            "",
            "text <= x\"4F4\" & std_logic_vector(resize(to_signed(-9 * n, 8), 4));",
            "top.vhd:4 has a `resize`",
        ),
        (
            "",
            "text <= x\"4F4B\";\ntext(0) <= '1' when n = 5 else '0';",
            "top.vhd:",
        ),
        (
            "",
            "process (clk, n) begin if n < 3 then text <= byte(n) & byte(n); \
             elsif rising_edge(clk) then text <= x\"4F4B\"; end if; end process;",
            "top.vhd:4 has a register with a second clock, or a reset to no constant",
        ),
    ] {
        assert_refused(
            run(&counting(declarations, statements), &NETLIST),
            &["cannot be run as a netlist", words],
        );
    }
}
