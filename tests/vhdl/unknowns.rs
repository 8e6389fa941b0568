//! Second drivers, and the levels that synthesis may choose: `'-'`, `'X'`, `'Z'` and the weak ones.

use super::*;

#[test]
fn a_second_driver_fails_even_if_only_a_condition_reads_it() {
    let source = format!(
        "{IEEE} entity source is port (c : in std_logic; q : out std_logic); end; \
         architecture rtl of source is begin q <= '0' when rising_edge(c); end; "
    );
    for (first, target) in [
        (
            "process (clk) begin if rising_edge(clk) then done <= '0'; end if; end process;",
            "done",
        ),
        (
            "r.flags(1 downto 0) <= \"00\" when rising_edge(clk);",
            "r.flags(1)",
        ),
        ("s : entity work.source port map (clk, done);", "done"),
        (
            "g : for i in 0 to 0 generate done <= '0' when rising_edge(clk); end generate;",
            "done",
        ),
        (
            "process (clk) procedure clear(signal q : out std_logic) is begin q <= '0'; end; \
          begin if rising_edge(clk) then clear(done); end if; end process;",
            "done",
        ),
    ] {
        let body = format!(
            "type pair is record flags : std_logic_vector(3 downto 0); other : std_logic; end record; \
             signal r : pair; signal done : std_logic := '0'; begin {first}
             process (clk) begin if rising_edge(clk) then {target} <= '1'; end if; end process;
             text <= x\"2020\" when {target} = '0' else x\"4F4B\";"
        );
        let ran = run(&(source.clone() + &top("", &body)), &[]).exits(1);
        assert_eq!(ran.rules("error"), ["unknown-level"]);
        assert!(
            ran.stdout.contains("has two drivers") && ran.stdout.contains("top.vhd:3"),
            "{}",
            ran.stdout
        );
    }
}

#[test]
fn drivers_of_different_bits_and_tri_states_do_not_conflict() {
    let body = r#"subtype byte is std_logic_vector(7 downto 0); type bytes is array (0 to 1) of byte;
        type pair is record a, b : byte; end record; constant released : byte := (others => 'Z');
        function yes return boolean is begin return true; end;
        signal r : pair; signal m : bytes; signal shared_bus, bits, chosen, floating : byte; signal turn : boolean := true;
        signal lamp : std_logic; alias low : std_logic_vector(0 to 3) is bits(3 downto 0);
        begin r.a <= x"4F" when rising_edge(clk); r.b <= x"4B" when rising_edge(clk);
        m(0) <= r.a; m(1) <= r.b; floating <= released;
        shared_bus <= m(0) when turn else (others => 'Z'); shared_bus <= released when turn else m(1);
        shared_bus <= floating; low <= m(1)(3 downto 0);
        each : for i in 4 to 7 generate bits(i) <= m(1)(i); end generate;
        one : if yes generate chosen <= bits; end generate;
        other : if not yes generate chosen <= m(0); end generate;
        lamp <= clk; lamp <= not clk; text <= shared_bus & chosen;"#;
    let ran = run(&top("", body), &[]).exits(0);
    assert_eq!(ran.screen()[0], "OK");
}

#[test]
fn an_undefined_level_that_decides_is_a_caveat_once_it_is_taken() {
    let body = r#"signal k : std_logic_vector(1 downto 0); signal n : unsigned(1 downto 0) := "00"; signal a, b, c, d, lamp : std_logic; signal e : std_logic_vector(1 downto 0); begin
        a <= '0' when n < 2 else 'X';
        with k select e <= "0-" when "10", "00" when others;
        with k select b <= '0' when "00" | "01" | "10", 'X' when others;
        process (k) begin c <= 'X'; if k /= "11" and not is_x(k) then c <= '0'; end if; end process;
        process (k) begin d <= 'X'; if k = "00" then d <= '0'; end if; end process;
        lamp <= 'X'; k <= std_logic_vector(n); n <= n + 1 when rising_edge(clk) and n < 2;
        text <= x"3F3F" when (a or b or c or d) = '1' or e = "01" else x"4F4B";"#;
    let ran = run(&top("", body), &[]).exits(0);
    assert_eq!(ran.screen()[0], "OK");
    assert_eq!(doubted_lines(&ran), [3, 4, 7]);
}

#[test]
fn a_dash_is_a_caveat_only_in_a_bit_that_the_lcd_uses() {
    let design = |setup: &str, text: &str| {
        let writer = WRITER.replace(
            r#"x"38", x"38", x"38", x"38", x"08", x"01", x"06", x"0C""#,
            setup,
        );
        let top = top("", &format!("begin text <= x\"4F\" & {text};"));
        let ran = run_files(
            &[("writer.vhd", &writer), ("top.vhd", &top)],
            &["--clock", "10kHz"],
        )
        .exits(0);
        ran.stdout.contains("may behave otherwise")
    };
    let setup =
        r#""0011----", "0011----", "0011----", "001110--", x"01", "0000001-", x"06", x"0C""#;
    assert!(!design(setup, "x\"4B\""));
    assert!(design(setup, "\"0100101-\""));
    assert!(design(&setup.replace("x\"0C\"", "\"0000110-\""), "x\"4B\""));
}

#[test]
fn a_driver_that_a_loop_repeats_is_named_so() {
    let body = r#"begin g : for k in 0 to 1 generate text <= x"4F4B" when rising_edge(clk); end generate;"#;
    let ran = run(&top("", body), &[]).exits(1);
    assert!(ran.stdout.contains("loop repeats"), "{}", ran.stdout);
}

#[test]
fn a_weak_level_with_one_driver_is_strong() {
    let body = r#"constant low : std_logic := 'L'; constant word : string := "HL";
        signal a, b, c : std_logic; signal v : std_logic_vector(1 downto 0); begin
        a <= 'H'; b <= low; v(0) <= 'L'; v(1) <= 'H'; with a select c <= '1' when '1' | 'H', '0' when others;
        text <= x"4F4B" when a = '1' and a = 'H' and b = '0' and c = '1' and v = "10"
            and character'pos(word(1)) = 72 else x"3F3F";"#;
    assert_clean(run(&top("", body), &[]), "OK");
}

#[test]
fn an_inner_z_or_a_pull_up_that_logic_reads_is_a_caveat() {
    let body = r#"signal yes : boolean := true; signal a, b, copy, pulled, muxed, looped, never : std_logic; begin
        a <= 'Z' when yes else '0';
        b <= 'Z'; copy <= b;
        pulled <= 'H'; pulled <= 'Z' when yes else '0';
        muxed <= '0' when yes else 'Z'; muxed <= 'Z' when yes else '1'; never <= '0' when yes else 'Z';
        g : for i in 0 to 1 generate looped <= '0' when yes and i = 0 else 'Z'; end generate;
        text <= x"3F3F" when a = '1' or copy = '1' or pulled = '0' or (muxed or looped or never) = '1' else x"4F4B";"#;
    let ran = run(&top("", body), &[]).exits(0);
    assert_eq!(ran.screen()[0], "OK");
    assert_eq!(doubted_lines(&ran), [3, 4, 5]);
}

#[test]
fn an_output_that_nothing_drives_is_0_where_logic_looks_at_it() {
    let idle = format!(
        "{IEEE} entity idle is port (q : out std_logic_vector(7 downto 0)); end; \
         architecture rtl of idle is begin end; "
    );
    let run_with = |value: &str| {
        let body = format!(
            "signal q : std_logic_vector(7 downto 0); begin i : entity work.idle port map (q); text <= {value};"
        );
        run(&(idle.clone() + &top("", &body)), &[])
    };
    let tested = run_with(r#"x"4F4B" when q(0) = '0' else x"3F3F""#);
    assert_adapted(tested, "OK", 1, "never assigned");
    let copied = run_with(r#"x"4F" & q"#).exits(1);
    assert!(copied.rules("error").contains(&"unknown-level"));
}

#[test]
fn an_array_that_a_loop_and_another_process_drive_is_a_caveat() {
    let body = r#"type bytes is array (0 to 31) of std_logic_vector(7 downto 0); signal m, own : bytes; begin
        process (clk) begin if rising_edge(clk) then for i in m'range loop own(i) <= x"4F"; end loop; own(1) <= x"4B"; end if; end process;
        process (clk) begin if rising_edge(clk) then for i in m'range loop m(i) <= x"20"; end loop; end if; end process;
        m(0) <= x"42" when rising_edge(clk); text <= x"3F3F" when m(0) = x"42" else own(0) & own(1);"#;
    assert_eq!(doubted_lines(&run(&top("", body), &[])), [4]);
}

#[test]
fn a_bit_that_a_function_leaves_unassigned_is_unknown() {
    let run_with = |value: &str| {
        let body = format!(
            r#"subtype byte is std_logic_vector(7 downto 0); signal no : boolean := false;
            function letter(whole : boolean) return byte is variable r : byte; begin
                if whole then r(7 downto 4) := x"4"; end if; r(3 downto 0) := x"B"; return r; end;
            function mirror(a : byte) return byte is variable r, s : byte; begin
                bits : for i in r'range loop r(i) := a(7 - i); s := s(6 downto 0) & r(i); end loop bits; return s; end;
            function odd(a : byte) return std_logic is variable r : std_logic; begin
                for i in a'range loop r := r xor a(i); end loop; return r; end;
            begin text <= {value};"#
        );
        run(&top("", &body), &[])
    };
    assert_clean(run_with(r#"x"4F" & letter(not no)"#), "OK");
    let tested = r#"x"4F4B" when letter(not no) = mirror(x"D2") else x"3F3F""#;
    assert_clean(run_with(tested), "OK");
    let copied = run_with(r#"x"4F" & letter(no)"#).exits(1);
    assert!(copied.rules("error").contains(&"unknown-level"));
    let tested = r#"x"4F4B" when letter(no) = x"0B" and odd(x"01") = '1' else x"3F3F""#;
    assert_eq!(doubted_lines(&run_with(tested).exits(0)), [3, 7]);
}

#[test]
fn a_question_about_time_is_one_caveat() {
    let body = r#"signal a : std_logic := '0'; begin
        process (clk) begin if rising_edge(clk) then if a'stable(1 ms) then text <= x"4F4B"; end if; end if; end process;"#;
    let ran = run(&top("", body), &["--for", "100ms"]);
    assert_eq!(
        ran.stdout.matches("cannot be synthesised").count(),
        1,
        "{}",
        ran.stdout
    );
}
