//! Code between `translate_off` and `translate_on`, which synthesis does not read.

use super::*;

#[test]
fn code_that_synthesis_skips_is_left_out() {
    let body = "constant sim : boolean := false
        -- synthesis translate_off
        or true
        -- synthesis translate_on
        ; function in_simulation return boolean is begin
        --pragma synthesis_off
        return true;
        --pragma synthesis_on
        return false; end;
        begin process (clk) begin text <= x\"4F4B\";
        if sim or in_simulation then text <= x\"3131\";
        -- RTL_SYNTHESIS OFF
        else text <= x\"3232\";
        -- RTL_SYNTHESIS ON
        end if;
        /* synopsys translate_off */ text <= x\"3333\"; /* synopsys translate_on */
        end process;
        -- synthesis translate_off
        m : entity work.absent port map (clk);
        -- synthesis translate_on";
    let ran = run(&top("", body).replace('\n', "\r\n"), &[]);
    let ran = assert_adapted(ran, "OK", 3, "run without it");
    assert!(doubted_lines(&ran).is_empty());
}

#[test]
fn testbenches_and_checks_keep_their_code() {
    let (off, on) = ("\n-- pragma translate_off\n", "\n-- pragma translate_on\n");
    let body = format!(
        "{off} signal seen : natural := 0; {on} begin text <= x\"4F4B\"; {off}
         process (clk) variable l : line; begin if rising_edge(clk) and seen = 0 then seen <= 1;
         write(l, seen); end if; end process; {on}"
    );
    let design = top(&format!("{off} use std.textio.all; {on}"), &body);
    let testbench = format!(
        "{IEEE} entity tb is end; architecture sim of tb is signal clk : std_logic := '0'; \
         signal lcd_e, lcd_rs : std_logic; signal lcd_data : std_logic_vector(7 downto 0); begin \
         {off} clk <= not clk after 50 us; {on} \
         u : entity work.top port map (clk, lcd_e, lcd_rs, lcd_data); end;"
    );
    let files = [("top.vhd", &*design), ("tb.vhd", &*testbench)];
    assert_clean(run_files(&files, &["--top", "tb", "--for", "200ms"]), "OK");
}

#[test]
fn a_model_of_a_core_is_run_and_is_a_caveat() {
    let core = format!(
        "{IEEE} entity core is port (q : out std_logic_vector(15 downto 0)); end; \
         architecture model of core is begin q <= x\"4F4B\"; end; "
    );
    let body = "begin\n-- synthesis translate_off\nc : entity work.core port map (text);\n-- synthesis translate_on";
    let ran = assert_adapted(run(&(core + &top("", body)), &[]), "OK", 3, "as a model");
    assert_eq!(doubted_lines(&ran), [3]);
}
