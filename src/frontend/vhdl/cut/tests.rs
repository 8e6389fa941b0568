//! Each design marks the lines that must go with `-- dead`. All others must stay as they are.

use super::cut_files;
use crate::circuit::FileId;
use crate::frontend::vhdl::file::{VhdlFile, latin1};

const TOP: &str = "entity top is port (clk, key : in bit; e, led : out bit; pad : inout bit); end;";

fn cut(source: &str) -> Option<String> {
    let file = VhdlFile::parse(FileId(0), source.as_bytes());
    assert_eq!(file.error, None);
    let (files, _) = cut_files(&[&file], "TOP", &["E".into()])?;
    assert_eq!(files[0].error, None);
    Some(latin1(&files[0].bytes))
}

#[track_caller]
fn assert_cut(units: &str, body: &str) {
    let source = format!("{units}\n{TOP} architecture rtl of top is\n{body}\nend;\n");
    let cut = cut(&source).expect("something is dead");
    assert_eq!(cut.lines().count(), source.lines().count());
    for (before, after) in source.lines().zip(cut.lines()) {
        let expected = if before.ends_with("-- dead") {
            ""
        } else {
            before
        };
        assert_eq!(after.trim(), expected.trim(), "in\n{cut}");
    }
}

#[test]
fn statements_go_from_a_process_that_stays() {
    assert_cut(
        "",
        "signal beat : integer; -- dead
         signal step, enable, index : integer;
         signal table : bit_vector(0 to 3);
         signal shown : bit; -- dead
         attribute keep of shown : signal is true; -- dead
         begin
         process (clk) begin
           if clk'event and clk = '1' then
             count : beat <= beat + 1; -- dead
             if beat = 9 then shown <= not shown; else null; end if; -- dead
             case step is
               when 0 => if enable = 1 then table(index) <= key; end if;
               when others =>
                 shown <= '0'; -- dead
             end case;
             step <= step + 1;
             (enable, index) <= pair'(step, 1);
           end if;
         end process;
         with step select e <= table(0) when 0, '0' when others;
         with beat select led <= shown when 0, '0' when others; -- dead",
    );
}

#[test]
fn a_selector_is_read() {
    assert_cut(
        "",
        "signal choice : bit;
         begin
         choice <= not key;
         pick : with choice select e <= '1' when '0', '0' when others;
         led <= not key; -- dead",
    );
}

#[test]
fn variables_of_one_name_in_two_processes_are_apart() {
    assert_cut(
        "",
        "signal n : bit;
         begin
         n <= not key;
         process (clk) variable n : bit; begin n := not n; e <= n and rtl.n; end process;
         process (clk) variable n : bit; begin n := not n; led <= n; end process; -- dead",
    );
}

#[test]
fn waits_and_exits_stay_with_what_they_control() {
    assert_cut(
        "",
        "signal go, halt, more : bit;
         signal other : bit; -- dead
         begin
         go <= not key;
         halt <= not key;
         more <= not key;
         other <= not key; -- dead
         process begin
           while more = '1' loop wait until go = '1'; end loop;
           outer : for i in 0 to 3 loop
             for j in 0 to 3 loop exit outer when halt = '1'; end loop;
             e <= '1';
           end loop;
           for i in 0 to 3 loop exit when other = '1'; led <= '1'; end loop; -- dead
         end process;
         process begin wait until clk = '1'; led <= '0'; end process; -- dead",
    );
}

#[test]
fn a_sensitivity_list_counts_only_where_waking_may_matter() {
    assert_cut(
        "",
        "signal a, b, c, x, y, z : bit;
         begin
         a <= not key; -- dead
         b <= not key;
         c <= not key;
         process (a, key) begin
           x <= key;
           led <= a; -- dead
         end process;
         process (clk, a) begin if rising_edge(clk) then x <= key; end if; end process;
         process (b) begin y <= not y; end process;
         process (clk, c) begin z <= '0'; if rising_edge(clk) then z <= '1'; end if; end process;
         e <= x and y and z;",
    );
}

#[test]
fn aliases_are_followed_both_ways() {
    assert_cut(
        "package p is signal common : bit; end;",
        "signal word, back : bit_vector(1 downto 0);
         alias low : bit is word(0);
         alias high : bit is back(1);
         alias far : bit is work.p.common;
         alias lamp : bit is led; -- dead
         begin
         low <= key;
         back <= key & key;
         far <= not key;
         lamp <= not key; -- dead
         e <= word(0) and high;",
    );
}

#[test]
fn subprograms_read_write_and_check() {
    assert_cut(
        "package p is procedure invert (signal i : in bit; signal o : out bit); end;
         package body p is
           procedure invert (signal i : in bit; signal o : out bit) is begin o <= not i; end;
           function checked (i : bit) return bit is begin assert i = '1'; return i; end;
           function twice (i : bit) return bit is begin return checked(i); end;
         end;",
        "signal a, b, c, d, f, g : bit;
         shared variable total : integer;
         impure function peek return bit is begin return a; end;
         impure function bump return bit is begin total := total + 1; return '0'; end;
         function spare (i : bit) return bit is begin return i; end; -- dead
         begin
         a <= not key;
         invert(o => b, i => key);
         invert(b, led); -- dead
         process (clk)
           procedure load is begin c <= d; end;
           procedure light is begin led <= spare(d); end; -- dead
         begin
           load;
           light; -- dead
         end process;
         d <= not key;
         f <= bump;
         pad <= twice(g);
         g <= not key;
         e <= peek and b and c;",
    );
}

#[test]
fn checks_and_package_signals_keep_their_instance() {
    assert_cut(
        "package p is signal common : bit; end;
         entity checker is port (i : in bit; o : out bit); end;
         architecture a of checker is begin
           assert i = '1';
           o <= not i; -- dead
         end;
         entity sender is port (i : in bit); end;
         architecture a of sender is begin common <= i; end;
         entity outer is port (i : in bit); end;
         architecture a of outer is begin u : entity work.sender port map (i); end;",
        "signal a, b, c : bit;
         begin
         a <= not key;
         b <= not key;
         c <= not key;
         u1 : entity work.checker port map (a, led);
         u2 : entity work.outer port map (b);
         process (c) begin if c = '1' then report \"high\"; end if; end process;
         e <= common;",
    );
}

#[test]
fn a_unit_keeps_what_any_live_instance_needs() {
    assert_cut(
        "entity part is port (a, b, c : in bit; x, y, z : out bit); end;
         architecture r of part is begin
           x <= not a;
           y <= not b;
           z <= not c; -- dead
         end;
         library ieee; entity vga is port (i : in bit; o : out bit); end; -- dead
         architecture r of vga is begin o <= i; end; -- dead",
        "component part port (z, y, x : out bit; c, b, a : in bit); end component;
         component vga port (i : in bit; o : out bit); end component; -- dead
         for screen : vga use entity work.vga; -- dead
         signal p, q, r, first, second : bit;
         begin
         p <= not key;
         q <= not key;
         r <= not key; -- dead
         u1 : part port map (open, open, first, r, '0', p);
         u2 : entity work.part port map (a => '0', b => q, c => r, to_bit(y) => second);
         u3 : part port map (z => led, a => r, b => r, c => r); -- dead
         many : for i in 0 to 1 generate screen : vga port map (first, led); end generate; -- dead
         e <= first and second;",
    );
}

#[test]
fn an_inout_port_passes_values_both_ways() {
    assert_cut(
        "entity talker is port (i : in bit; b : inout bit); end;
         architecture r of talker is begin b <= i; end;
         entity listener is port (b : inout bit; o : out bit); end;
         architecture r of listener is begin o <= b; end;",
        "signal a : bit;
         begin
         a <= not key;
         u1 : entity work.talker port map (a, pad);
         u2 : entity work.listener port map (pad, e);
         buffered : obuf port map (i => a, o => led); -- dead",
    );
}

#[test]
fn what_cannot_be_followed_or_costs_nothing_is_left_whole() {
    let design = |body| format!("{TOP} architecture rtl of top is begin {body} end;");
    assert!(cut(&design("e <= key; led <= not key;")).is_some());
    for body in [
        "e <= key; led <= key; pad <= '1';",
        "e <= << signal .top.led : bit >>; led <= not key;",
        "b : block (key = '1') begin e <= '1' when guard; end block; led <= not key;",
    ] {
        assert_eq!(cut(&design(body)), None, "{body}");
    }
}
