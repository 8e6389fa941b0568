//! Ports and generics of every common type, and what is inferred from how they are used.

use super::*;

fn design(interface: &str, body: &str) -> String {
    format!(
        "{IEEE} entity top is {interface} end; architecture rtl of top is \
         signal text : std_logic_vector(15 downto 0); signal e, rs : std_logic; \
         signal db : std_logic_vector(7 downto 0); {body} end;"
    )
}

const PINS: &str = "lcd_e, lcd_rs : out std_logic; lcd_data : out std_logic_vector(7 downto 0)";
const WRITE: &str = "u : entity work.writer port map (clk, text, lcd_e, lcd_rs, lcd_data);";

#[test]
fn outputs_may_be_bits_booleans_integers_or_ascending() {
    for (ports, wires) in [
        (
            "lcd_e, lcd_rs : buffer bit; lcd_data : out bit_vector(7 downto 0)",
            "lcd_e <= to_bit(e); lcd_rs <= to_bit(rs); lcd_data <= to_bitvector(db);",
        ),
        (
            "lcd_e : out boolean; lcd_rs : out std_ulogic; lcd_data : out integer range 0 to 255",
            "lcd_e <= e = '1'; lcd_rs <= rs; lcd_data <= to_integer(unsigned(db));",
        ),
        (
            "lcd_e, lcd_rs : inout std_logic; lcd_data : out unsigned(15 downto 8)",
            "lcd_e <= e; lcd_rs <= rs; lcd_data <= unsigned(db);",
        ),
        (
            "lcd_e, lcd_rs : out std_logic; lcd_data : out std_logic_vector(0 to 7)",
            "lcd_e <= e; lcd_rs <= rs; lcd_data <= db;",
        ),
    ] {
        let body = format!(
            "signal c : std_logic; begin c <= to_stdulogic(clk); text <= x\"4F4B\"; \
             {wires} u : entity work.writer port map (c, text, e, rs, db);"
        );
        assert_clean(
            run(
                &design(&format!("port (clk : in bit; {ports});"), &body),
                &[],
            ),
            "OK",
        );
    }
}

#[test]
fn inputs_may_be_integers_booleans_or_strings() {
    let interface = format!(
        "port (clk : in std_logic; shift : in integer range -8 to 7; upper : in boolean; \
         word : in string(1 to 2); {PINS});"
    );
    let body = format!(
        "begin text <= std_logic_vector(to_unsigned(character'pos(word(1)) + shift, 8) & \
         to_unsigned(character'pos(word(2)) - 32 * boolean'pos(upper), 8)); {WRITE}"
    );
    assert_clean(
        run(
            &design(&interface, &body),
            &["--set", "shift=-2", "--set", "upper=1", "--set", "word=Qk"],
        ),
        "OK",
    );
}

#[test]
fn generics_are_set_by_their_type() {
    let interface = String::from(
        "generic (width : positive; word : string := \"a\"; \
         bits : std_logic_vector(7 downto 0) := x\"00\"; wanted : boolean := false; \
         period : time := 1 ns); port (clk : in std_logic; lcd_e, lcd_rs : out std_logic; \
         lcd_data : out std_logic_vector(width - 1 downto 0));",
    );
    let body = format!(
        "begin text <= std_logic_vector(to_unsigned(character'pos(word(2)), 8)) & bits when wanted \
         and period = 100 us; {WRITE}"
    );
    let params = [
        "WIDTH=8",
        "word=NO",
        "bits=0x4B",
        "wanted=true",
        "period=100us",
    ]
    .map(|param| ["--param", param])
    .concat();
    assert_clean(run(&design(&interface, &body), &params), "OK");
    assert_refused(
        run(&design(&interface, &body), &["--top", "top"]),
        &["`width`", "--param width="],
    );
}

#[test]
fn packages_give_widths_and_the_clock_rate_from_any_library_and_file() {
    let package = "package sizes is constant bits : natural := 2**3; \
        constant clk_hz : natural := 10_000; function first return natural; end;";
    let package_body =
        "package body sizes is function first return natural is begin return 16#4F4B#; end; end;";
    let interface = "port (clk : in std_logic; lcd_e, lcd_rs : out std_logic; \
        lcd_data : out std_logic_vector(bits - 1 downto 0));";
    let body = format!(
        "begin text <= std_logic_vector(to_unsigned(first + clk_hz - 10_000, 16)); {WRITE}"
    );
    let top = format!(
        "library xil_defaultlib; use xil_defaultlib.sizes.all; {}",
        design(interface, &body)
    );
    assert_clean(
        run_files(
            &[
                ("a_top.vhd", &top),
                ("b_body.vhd", package_body),
                ("c_package.vhd", package),
            ],
            &[],
        ),
        "OK",
    );
}

#[test]
fn a_reset_is_found_through_an_inverter_and_an_instance() {
    let inner = format!(
        "{IEEE} entity inner is port (a, b : in std_logic; \
         q : out std_logic_vector(15 downto 0) := x\"4E4F\"); end; \
         architecture rtl of inner is signal n : natural := 9; begin process (a, b) begin \
         if b = '1' then n <= 0; q <= x\"4E4F\"; elsif a'event and a = '1' then if n = 0 then q <= \
         x\"4F4B\"; end if; end if; end process; end;"
    );
    let interface = format!(
        "port (pins : in std_logic_vector(0 to 0); key : in std_logic_vector(3 downto 0); {PINS});"
    );
    let body = format!(
        "signal clk, r : std_logic; begin clk <= pins(0); r <= not key(2); \
         i : entity work.inner port map (clk, r, text); {WRITE}"
    );
    let ran = run(&(inner + &design(&interface, &body)), &[]);
    assert!(
        ran.stdout.contains("key[2]") && ran.stdout.contains("low"),
        "{}",
        ran.stdout
    );
    assert_clean(ran, "OK");
}

#[test]
fn the_model_answers_a_read_of_the_busy_flag_and_the_address() {
    // After the writer is done, the address counter is 2. The design reads it, and writes it as a
    // digit.
    let interface = "port (clk : in std_logic; lcd_e, lcd_rs, lcd_rw : out std_logic; \
        lcd_data : inout std_logic_vector(7 downto 0));";
    let body = "signal n : natural := 0; signal status : std_logic_vector(7 downto 0); \
        begin text <= x\"4143\";
        u : entity work.writer port map (clk, text, e, rs, db);
        n <= n + 1 when rising_edge(clk) and n < 2000;
        status <= lcd_data when rising_edge(clk) and n = 1102;
        lcd_e <= '1' when n = 1102 or n = 1107 else e;
        lcd_rw <= '1' when n >= 1100 and n < 1105 else '0';
        lcd_rs <= '0' when n >= 1100 and n < 1105 else rs;
        lcd_data <= db when n < 1100 else \"ZZZZZZZZ\" when n < 1105 else status or x\"30\";";
    assert_clean(run(&design(interface, body), &[]), "AC2");
}

#[test]
fn inputs_of_any_type_rest_at_their_defaults() {
    let package = format!(
        "{IEEE} package kinds is type mood is (sad, calm, glad); \
         type couple is record n : natural range 0 to 9; b : bit; end record; \
         type bytes is array (1 to 2) of unsigned(7 downto 0); \
         constant mask : std_logic_vector(7 downto 0) := (7 | 0 => '1', 5 downto 4 => '1', others => '0'); \
         function secret return natural; end; \
         package body kinds is function secret return natural is begin return 1; end; end; \
         use work.kinds.all;"
    );
    let interface = format!(
        "generic (g : character := 'x'); port (clk : in std_logic := '1'; a : in std_logic := '1'; \
         b : in boolean := true; c : in integer range -8 to 7 := 2 - 5; d : in mood := glad; \
         f : in couple := (b => '1', n => 7); h : in bytes := (x\"41\", to_unsigned(66, 8)); \
         i : in std_logic_vector(0 to 9) := \"10\" & mask; j : in string(1 to 2) := \"w\" & g; \
         k : in signed(3 downto 0) := (others => '1'); m : in natural := secret; {PINS});"
    );
    let body = format!(
        "begin text <= x\"4F4B\" when a = '1' and b and c = -3 and d = glad and f = (7, '1') and \
         h = (x\"41\", x\"42\") and i = \"1010110001\" and j = \"wx\" and k = -2 and m = 0 \
         else x\"4E4F\"; {WRITE}"
    );
    let ran = run(
        &(package + &design(&interface, &body)),
        &["--set", "k(0)=0"],
    );
    let caveats = ran.report["caveats"].to_string();
    assert!(caveats.contains("the default of `m`"), "{caveats}");
    assert_clean(ran, "OK");
}

#[test]
fn a_reset_in_the_logic_of_the_next_state_is_found() {
    let interface = format!("port (clk, k : in std_logic; {PINS});");
    let body = "signal running, soon : std_logic := '0'; begin db <= x\"00\"; text <= x\"4F4B\";
        soon <= '0' when k = '0' else not db(0); running <= soon when rising_edge(clk);
        u : entity work.writer port map (clk, text, e, lcd_rs, lcd_data); lcd_e <= e and running;";
    let ran = run(&design(&interface, body), &[]);
    assert!(ran.stdout.contains("k, active low"), "{}", ran.stdout);
    assert_clean(ran, "OK");
}

#[test]
fn inout_bits_read_as_plain_levels_while_the_design_does_not_drive_them() {
    let top = design(
        &format!(
            "port (clk : in std_logic; sw : inout std_logic; \
             io : inout std_logic_vector(3 downto 0); {PINS});"
        ),
        "begin io(0) <= '0' when rs = '1' else 'Z'; io(1) <= 'Z' when rs = '1' else '0'; \
         text(15 downto 8) <= x\"4F\" when sw = '1' else x\"4E\"; \
         text(7 downto 0) <= x\"4B\" when io(2 downto 0) = \"010\" else x\"4F\"; \
         lcd_rs <= rs; u : entity work.writer port map (clk, text, lcd_e, rs, lcd_data);",
    );
    let pulls = "set_property PULLUP true [get_ports {sw io[0] io[1]}]\n";
    let files = [("top.vhd", &*top), ("pins.xdc", pulls)];
    let ran = run_files(&files, &["--clock", "10kHz"]);
    assert!(ran.stdout.contains("io[2] held at 0"), "{}", ran.stdout);
    assert_clean(ran, "OK");
    let sets = ["--clock", "10kHz", "--set", "sw=0", "--set", "io[2]=1@1ms"];
    assert_clean(run_files(&files, &sets), "NO");
}
