//! What cannot affect the LCD is left out of the run.

use super::{IEEE, RunOutput, assert_adapted, assert_refused, run_files, top};

/// A block whose counter passes 32 bits in its third cycle, which stops GHDL. `extra` is line 4.
fn neighbour(extra: &str) -> String {
    format!(
        "{IEEE} entity vga is port (clk : in std_logic; sync : out std_logic); end;
         architecture rtl of vga is signal n : integer := 1; signal v : unsigned(3 downto 0); begin
         n <= n * 50000 when rising_edge(clk); sync <= '1' when n > 5 else '0';
         {extra}
         end;"
    )
}

const BESIDE: &str = "signal sync : std_logic; signal beat : unsigned(25 downto 0);
    begin text <= x\"4F6B\"; beat <= beat + 1 when rising_edge(clk);
    screen : entity work.vga port map (clk, sync);";

fn run_beside(extra: &str, arguments: &[&str]) -> RunOutput {
    let (top, vga) = (top("", BESIDE), neighbour(extra));
    let files = [("top.vhd", top.as_str()), ("vga.vhd", vga.as_str())];
    run_files(&files, &[&["--clock", "10kHz"], arguments].concat())
}

#[test]
fn a_block_beside_the_lcd_costs_nothing_and_keeps_its_warnings() {
    let ran = run_beside("v <= x\"0\" after 1 ns;", &[]);
    let ran = assert_adapted(ran, "Ok", 2, "`beat` has no initial value");
    for words in ["screen, 1 statement", "came to rest", "vga.vhd:4"] {
        assert!(ran.stdout.contains(words), "{}", ran.stdout);
    }
    assert_eq!(ran.stdout.matches("`beat` has no").count(), 1);
}

#[test]
fn a_block_that_does_not_compile_is_still_refused() {
    assert_refused(run_beside("v <= n;", &[]), &["vga.vhd:4"]);
    assert_refused(run_beside("v <= \"01\";", &[]), &["vga.vhd:4"]);
}

#[test]
fn a_failed_assertion_beside_the_lcd_is_no_pass() {
    let ran = run_beside("assert n < 100 report \"too far\" severity failure;", &[]);
    assert_refused(ran, &["too far"]);
}

#[test]
fn a_trace_shows_what_was_left_out_for_as_long_as_that_can_run() {
    let lacks_signals = |window| {
        let ran = run_beside("", &["--trace", window]).exits(0);
        ran.stdout
            .contains("in signals.vcd, what cannot affect the LCD")
    };
    assert!(!lacks_signals("0us..50us"));
    assert!(lacks_signals("1ms..2ms"));
}
