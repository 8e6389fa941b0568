//! VHDL as a netlist. `--sim verilator` makes one even for a short run, and compares it with the
//! source. A build takes a second or two, so each design holds many variants.

use super::*;

const NETLIST: [&str; 2] = ["--sim", "verilator"];

/// Declarations, statements, and a condition that holds once `n` is 5.
type Variant<'a> = (&'a str, &'a str, &'a str);

/// `n` counts from 0 to 5 and stays there, so that nothing made from it is a constant to synthesis.
/// The declarations are on line 2, and the statements start on line 4.
fn counting(context: &str, declarations: &str, statements: &str) -> String {
    let body = format!(
        "signal n : integer range 0 to 5 := 0; \
         function byte(n : integer) return std_logic_vector is begin return \
         std_logic_vector(to_unsigned(n, 8)); end; {declarations}\n\
         begin process (clk) begin if rising_edge(clk) and n < 5 then n <= n + 1; end if; \
         end process;\n{statements}"
    );
    top(context, &body)
}

/// Shows `OK`, or `?` and a letter for the first variant whose condition fails.
fn with_variants(context: &str, variants: &[Variant<'_>]) -> String {
    let mut blocks = String::new();
    let mut text = String::from("text <= ");
    for (number, (declarations, statements, condition)) in variants.iter().enumerate() {
        blocks += &format!(
            "b{number} : block {declarations}\nbegin {statements}\n\
             holds({number}) <= {condition}; end block;\n"
        );
        text += &format!(
            "x\"3F\" & byte({}) when not holds({number}) else ",
            97 + number
        );
    }
    let declarations = "type answers is array (0 to 31) of boolean; signal holds : answers; \
        subtype octet is std_logic_vector(7 downto 0); type bytes is array (natural range <>) of octet;";
    counting(context, declarations, &format!("{blocks}{text}x\"4F4B\";"))
}

#[track_caller]
fn assert_netlist(ran: RunOutput, status: i32, text: &str) -> RunOutput {
    assert!(
        ran.stdout.contains("under Verilator"),
        "{}{}",
        ran.stdout,
        ran.stderr
    );
    let ran = ran.exits(status);
    assert_eq!(ran.screen()[0], text, "{}", ran.stdout);
    assert!(!ran.stdout.contains("as adapted"), "{}", ran.stdout);
    ran
}

#[test]
fn operators_and_tables_follow_vhdl() {
    let vectors = "signal v : unsigned(3 downto 0); signal s : signed(3 downto 0);";
    let loads = "v <= to_unsigned(n, 4); s <= to_signed(-n, 4);";
    let choices: String = (0..60)
        .map(|it| format!("x\"{:02X}\" when {it}, ", it * 3))
        .collect();
    let long_case = format!("with n * 7 select b <= {choices} x\"FF\" when others;");
    let variants = [
        (
            "",
            "",
            "(-n) mod 3 = 1 and n mod (-3) = -1 and (-n) rem 3 = -2 and (-n) / 2 = -2 \
            and n * (-n) = -25 and 2 ** n = 32 and n ** 2 = 25 and (n - 8) mod 4 = 1",
        ),
        (
            vectors,
            loads,
            "v * v = 25 and v / 2 = 2 and v mod 3 = 2 and v - 6 = 15 and v > 4 \
            and v <= 5 and v >= 5 and v < 6 and v /= 4 and s < 0 and s <= -5 and s > -6 and s >= -5\n\
            and resize(s, 8) = x\"FB\"\nand s * s = 25 and abs s = 5 and shift_right(s, n - n / 5 * 4) = -3 \
            and shift_left(v, n / 2) = 4 and shift_right(v, n / 2) = 1 and rotate_left(v, n - n / 2) = 10 \
            and (v and x\"6\") = 4 and (v or x\"6\") = 7 and (v xor x\"6\") = 3 and (not v) = 10 \
            and (v nand x\"6\") = 11 and (v nor x\"6\") = 8 and (v xnor x\"6\") = 12 and (or v) = '1'",
        ),
        (
            "signal a, b : octet;",
            "with n select a <= x\"61\" when 0, x\"62\" when 1, x\"4F\" when others; \
             with n select b <= x\"61\" when 0 to 3, x\"62\" when 4, x\"4B\" when 5;",
            "a & b = x\"4F4B\"",
        ),
        ("signal b : octet;", &long_case, "b = byte(105)"),
        (
            "signal two : std_logic_vector(1 downto 0); signal b : octet;",
            "two <= byte(n)(1 downto 0); process (two) begin case two is when \"00\" => b <= x\"10\"; \
             when \"01\" => b <= x\"11\"; when \"10\" => b <= x\"12\"; when \"11\" => b <= x\"13\"; end case; end process;",
            "b = x\"11\"",
        ),
        (
            "type grid is array (0 to 2, 0 to 4) of integer range 0 to 255; constant codes : grid := \
            ((65, 66, 67, 68, 69), (70, 71, 72, 73, 74), (75, 76, 77, 78, 79)); \
            constant name : string := \"a netlist of it\"; constant rate : real := 2.5e3; \
            constant wide : std_logic_vector(79 downto 0) := x\"00112233445566778899\";",
            "",
            "codes(n mod 3, n mod 5) = 75 and name(n + 1) = 'l' and n * integer(rate / 100.0) = 125 \
            and wide(79 - 8 * n downto 72 - 8 * n) = x\"55\"",
        ),
        // A ROM that is large enough to be read from a file, and a RAM with a reset and a fixed write.
        (
            "function squares return bytes is variable all_of : bytes(0 to 2999); begin \
            for i in all_of'range loop all_of(i) := byte(i * i mod 251); end loop; return all_of; end; \
            constant rom : bytes := squares; signal ram : bytes(0 to 99) := (others => x\"77\"); signal got : octet;",
            "process (clk) begin if rising_edge(clk) then if n = 0 then ram <= (others => x\"20\"); \
             else ram(n * 19) <= rom(n * 500); ram(57) <= x\"01\"; end if; got <= ram(n * 15 + 1); end if; end process;",
            "got = byte(2000 * 2000 mod 251) and ram(57) = x\"01\" and ram(n) = x\"20\"",
        ),
        (
            "signal got : octet;",
            "process (clk) variable ram : bytes(1 to 16); begin if rising_edge(clk) then \
             ram(n + 1) := byte(n); ram(2) := x\"09\"; got <= ram(n + 1) xor ram(n / 2 + 2); end if; end process;",
            "got = x\"06\"",
        ),
        (
            "signal table : bytes(0 to 5) := (others => x\"4F\"); signal fixed : integer := 70;",
            "table(0) <= byte(n);",
            "table(n) = x\"4F\" and fixed + n = 75",
        ),
        (
            "function digit(k : integer) return octet is variable code : octet; begin case k is \
             when 0 => code := x\"30\"; when 5 => code := x\"35\"; when others => code := x\"3F\"; \
             end case; return code; end;",
            "",
            "digit(n) = x\"35\"",
        ),
        (
            "signal row : std_logic_vector(63 downto 0); signal a : octet; signal u : unsigned(7 downto 0); \
             constant numbers : unsigned(0 to 47) := x\"010203040506\";",
            "row <= x\"00112233445566\" & byte(n); a <= row(n * 8 + 7 downto n * 8); \
             u <= numbers(n * 8 to n * 8 + 7) + 1;",
            "a = x\"22\" and u = 7",
        ),
        (
            "signal chain : octet;",
            "chain(0) <= '1' when n = 5 else '0'; chain(7 downto 1) <= not chain(6 downto 0);",
            "chain = x\"55\"",
        ),
        (
            "signal tens, first : integer;",
            "process (n) variable rest, count : integer; begin rest := n * 9; count := 0;\n\
             while rest >= 10 loop rest := rest - 10; count := count + 1; end loop; tens <= count;\n\
             first <= 9; for i in 1 to 7 loop next when byte(n)(i) = '0'; first <= i; exit; end loop; end process;",
            "tens = 4 and first = 2",
        ),
    ];
    assert_netlist(run(&with_variants("", &variants), &NETLIST), 0, "OK");
}

#[test]
fn every_way_of_storing_a_value_is_a_netlist() {
    let count = "signal c : integer := 0;";
    let variants = [
        (
            "signal taken, never : octet := x\"4B\"; signal other : octet;",
            "process (n) begin if n = 2 then taken <= byte(n); end if; if n = 3 then taken <= byte(76 + n); end if; \
             if n = 0 and n * n = 1 then never <= x\"00\"; end if; end process; \
             other <= byte(n) when n < 4 else unaffected;",
            "taken & never & other = x\"4F4B03\"",
        ),
        (
            "signal b : octet;",
            "process (n) variable kept : octet; begin if n = 2 then kept := byte(n); end if; b <= kept; end process;",
            "b = x\"02\"",
        ),
        (
            "signal q, not_q, set : std_logic;",
            "set <= '1' when n = 2 else '0'; q <= set or not not_q; not_q <= not q when n > 0 else '1';",
            "q = '1'",
        ),
        // A reset that is active from the start, with no clock.
        (
            "signal stopped : std_logic; signal b : octet;",
            "stopped <= '1' when n * n = 7 else '0'; process (stopped, n) begin \
             if n = 0 then b <= x\"4F\"; elsif rising_edge(stopped) then b <= x\"4E\"; end if; end process;",
            "b = x\"4F\"",
        ),
        // A load of no constant, and a second asynchronous control.
        (
            count,
            "process (clk, n) begin if n = 0 then c <= 50; elsif n < 3 then c <= n * 10; \
             elsif rising_edge(clk) then if n < 5 then c <= c + 1; end if; end if; end process;",
            "c = 22",
        ),
        (
            count,
            "process (clk) begin if rising_edge(clk) then if n = 1 then c <= c + 1; end if; \
             elsif falling_edge(clk) then if n = 3 then c <= c + 10; end if; end if; end process;",
            "c = 11",
        ),
        (
            count,
            "process begin wait until clk = '1'; if n < 5 then c <= c + 1; end if; end process;",
            "c = 5",
        ),
        (
            count,
            "process begin if n < 5 then c <= c + 1; end if; wait until rising_edge(clk); end process;",
            "c = 6",
        ),
        (
            count,
            "process begin wait until rising_edge(clk) and n < 3; c <= c + 1; end process;",
            "c = 3",
        ),
        (
            count,
            "process (clk) begin if n < 4 and clk'event and clk = '1' and clk'last_value = '0' then \
             c <= c + 1 after 2 ns; end if; end process;",
            "c = 4",
        ),
        (
            count,
            "process (clk) begin if n < 2 then if not clk'stable then if clk = '1' then c <= c + 1; \
             end if; end if; end if; end process;",
            "c = 2",
        ),
        (
            count,
            "c <= c + n when rising_edge(clk) and n < 5;",
            "c = 10",
        ),
        (
            "signal before, later : integer := 0;",
            "process (clk, n) variable v : integer := 0; begin before <= v + n; \
             if rising_edge(clk) and n < 5 then v := v + 2; end if; later <= v; end process;",
            "before = 15 and later = 10",
        ),
        // A copy of the clock is the same clock, and one that starts high has had no edge.
        (
            "signal copy, inverse : std_logic; signal c, d : integer := 0;",
            "copy <= clk; inverse <= not copy; process (copy) begin if rising_edge(copy) and n < 5 then c <= n; end if; \
             end process; process (inverse) begin if rising_edge(inverse) and n < 5 then d <= d + 1; end if; end process;",
            "c = 4 and d = 4",
        ),
        // Only its list keeps this process from counting for ever.
        (
            count,
            "process (n) begin if n > 0 then c <= c + n; end if; end process;",
            "c = 15",
        ),
        (
            "shared variable total : integer := 0; signal c : integer := 0;",
            "process (clk) begin if rising_edge(clk) and n < 5 then total := total + 1; end if; end process; \
             process (clk) begin if rising_edge(clk) and n < 5 then c <= total; end if; end process;",
            "c = 4",
        ),
        (
            "signal c : integer := 0; impure function late return boolean is begin return n = 5; end; \
          impure function twice(k : integer) return integer is begin if late then return 2 * k; end if; return 0; end; \
          attribute keep : boolean; attribute keep of c : signal is true;",
            "process (clk) variable calls : integer := 0; variable words : line; \
             impure function count return integer is begin calls := calls + 1; return calls; end; \
             begin if rising_edge(clk) and n < 5 then c <= count; report \"at \" & integer'image(n); \
             write(words, n); writeline(output, words); assert n < 9 severity failure; end if; end process;",
            "twice(3) = 6 and c = 5",
        ),
        (
            "signal c : integer range 3 to 9; signal r : octet;",
            "process (clk) begin if rising_edge(clk) then if n = 1 then r <= x\"4F\"; elsif n = 0 then \
             r <= (others => 'Z'); end if; end if; end process;",
            "c = 3 and r = x\"4F\"",
        ),
    ];
    assert_netlist(
        run(&with_variants("use std.textio.all;", &variants), &NETLIST),
        0,
        "OK",
    );
}

#[test]
fn buses_packages_and_records_are_connected() {
    // Turns the display on, sets the address to 0x41, reads it back, goes to address 0 and writes
    // what it read, plus what the record, the package and the button give.
    let reader = "generic (step : integer := 7); port (clk : in std_logic; e, rs, rw : out std_logic := '0'; \
        low, high : inout std_logic_vector(3 downto 0))";
    let design = format!(
        "{IEEE} package common is type setting is record big : std_logic_vector(2 downto 0); small : std_logic; end record; \
           signal extra : integer range 0 to 31; end;
         {IEEE} use work.common.all; entity reader is {reader}; end;
         architecture rtl of reader is signal n : integer range 0 to 1100 := 0; \
             signal got, byte, inner : std_logic_vector(7 downto 0); begin
           process (clk) begin if rising_edge(clk) and n < 1100 then n <= n + 1;
             if n > 500 and n mod step = 50 then e <= '1'; else e <= '0'; end if;
             if n = 851 then got <= std_logic_vector(unsigned(high) & unsigned(low) + extra); end if;
             if n = 800 then low <= \"ZZZZ\"; elsif n mod step = 10 and n /= 810 then low <= inner(3 downto 0); end if;
           end if; end process;
           with n / step select byte <= x\"38\" when 5, x\"0C\" when 6, x\"C1\" when 7, x\"80\" when others;
           inner <= byte when n < 1000 else (others => 'Z');
           inner <= got when n >= 1000 else (others => 'Z');
           rw <= '1' when n / step = 8 else '0'; rs <= '1' when n >= 1000 else '0';
           high <= inner(7 downto 4) when n / step /= 8 else \"ZZZZ\"; end;
         {IEEE} use work.common.all; entity top is port (clk : in std_logic; choice : in setting; \
           button : inout std_logic; rs, rw : out std_logic; db : inout std_logic_vector(7 downto 0)); end;
         architecture rtl of top is component reader {}; end component; signal strobe : std_logic;
         begin u : reader port map (clk, strobe, rs, rw, db(3 downto 0), db(7 downto 4));
           extra <= to_integer(unsigned(choice.big)) + 8 when button = '1' and choice.small = '0' else 0; end;",
        reader.replace("7)", "100)")
    );
    let flags = [
        "--sim",
        "verilator",
        "--top",
        "top",
        "--pin",
        "e=u.e",
        "--set",
        "choice=0b0110",
        "--set",
        "button=1",
    ];
    assert_netlist(run(&design, &flags), 0, "L");
}

/// At 50 MHz, `n` counts from 0 to 9 after `PAUSE` cycles, and then the text is written.
fn late(declarations: &str, statements: &str) -> String {
    format!(
        "{IEEE} entity top is port (clock_50 : in std_logic; lcd_e, lcd_rs : out std_logic; \
         lcd_rw : out std_logic := '0'; lcd_data : out std_logic_vector(7 downto 0)); end; \
         architecture rtl of top is signal waited, ticks, n : integer := 0; signal slow : std_logic := '0'; \
         signal text : std_logic_vector(15 downto 0); {declarations} begin \
         process (clock_50) begin if rising_edge(clock_50) then if waited < PAUSE then waited <= waited + 1; \
         elsif ticks < 2499 then ticks <= ticks + 1; else ticks <= 0; slow <= not slow; end if; end if; end process; \
         process (slow) begin if rising_edge(slow) and n < 9 then n <= n + 1; end if; end process;\n{statements}\n\
         u : entity work.writer port map (slow, text, lcd_e, lcd_rs, lcd_data); end;"
    )
}

#[test]
fn faults_long_after_the_check_are_reported_as_under_ghdl() {
    let design = late(
        "type bytes is array (1 to 4) of std_logic_vector(7 downto 0); \
         signal ram : bytes := (others => x\"4F\"); signal small : integer range 0 to 2; \
         signal ring : integer range 0 to 4; signal first, second : std_logic_vector(7 downto 0);",
        "process (slow) begin if rising_edge(slow) and n < 9 then\n\
         small <= small + 1;\n\
         ring <= ring + 1; if ring = 4 then ring <= 0; end if;\n\
         if ring < 7 then ram(n + 1) <= x\"4F\"; end if;\n\
         case small is when 0 => first <= x\"4F\"; when 1 => null; when 2 => null; end case;\n\
         if n < 4 and ram(n + 1) = x\"00\" then first <= x\"00\"; end if; end if; end process;\n\
         second <= ram(n / 2 + 1); text <= first & second;",
    );
    let with = |pause: &str, flags: &[&str]| {
        run_files(&[("top.vhd", &design.replace("PAUSE", pause))], flags)
    };
    let warnings = |ran: &RunOutput| {
        let findings = ran.report["findings"].as_array().unwrap().iter();
        let adapted = findings.filter(|it| it["rule"] == "source-adapted");
        let mut all =
            Vec::from_iter(adapted.map(|it| format!("{} {}", it["place"], it["message"])));
        all.sort();
        all.join("\n")
    };
    let netlist = with("150000000", &[]).exits(1);
    assert!(
        netlist.stdout.contains("under Verilator"),
        "{}",
        netlist.stdout
    );
    assert_eq!(netlist.rules("error"), ["unknown-level"]);
    assert!(netlist.report["skipped_ns"].as_f64().unwrap() > 2.9e9);
    // `slow` rises just under 50 µs after the pause, and then every 100 µs.
    assert_warns(&netlist, 3, "`small` is given 3, outside its range 0 to 2");
    assert_warns(&netlist, 4, "run with 5 (first at 3.00044 s)");
    assert_warns(
        &netlist,
        5,
        "`ram` is written at 5, outside its bounds 1 to 4",
    );
    assert_warns(&netlist, 6, "no choice covers `small` = 3");
    assert_warns(&netlist, 8, "`ram` is read at 5");

    let source = with("0", &["--sim", "ghdl", "--for", "1ms"]);
    let untimed = |text: String| {
        Vec::from_iter(
            text.lines()
                .map(|it| it.split(" (first at").next().unwrap().to_owned()),
        )
    };
    assert_eq!(untimed(warnings(&netlist)), untimed(warnings(&source)));
    assert_eq!(doubted_lines(&netlist), doubted_lines(&source));
}

#[test]
fn a_dont_care_that_the_lcd_takes_is_reported() {
    let design = counting(
        "",
        "",
        "text <= x\"4F\" & \"0100101-\" when n = 5 else x\"4F4B\";",
    );
    let ran = assert_netlist(run(&design, &NETLIST), 0, "OJ");
    assert_warns(
        &ran,
        4,
        "the LCD takes a bit that a `-` leaves to synthesis",
    );
}

#[test]
fn what_a_netlist_cannot_follow_goes_to_ghdl_with_its_line() {
    for (declarations, statements, why) in [
        (
            // In a simulator an X is neither 0 nor 1.
            "signal level : std_logic;",
            "level <= 'X' when n = 5 else '1'; text <= x\"4E4F\" when level = '0' else x\"4F4B\";",
            "logic looks at an X or a Z",
        ),
        (
            "",
            "process begin wait for 1 ms; text <= x\"4F4B\"; wait; end process;",
            "it works only by waiting",
        ),
        (
            "signal pulse : std_logic;",
            "process (clk) begin pulse <= '0'; if rising_edge(clk) then pulse <= '1'; end if; end process; \
             text <= x\"4F4B\" when pulse = '0' or n = 5 else x\"4E4F\";",
            "lasts only until its process runs again",
        ),
    ] {
        let ran = run(
            &counting("", declarations, statements),
            &[&NETLIST[..], &["--for", "100ms"]].concat(),
        )
        .exits(0);
        let reason = ran
            .stdout
            .lines()
            .find(|it| it.contains("cannot be run as a netlist"));
        assert!(
            reason.is_some_and(|it| it.contains(why) && it.contains("top.vhd:")),
            "{}",
            ran.stdout
        );
        assert_eq!(ran.screen()[0], "OK");
    }
}
