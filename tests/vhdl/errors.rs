//! Designs that cannot run: each error names the user's own path and line.

use super::*;

#[test]
fn a_syntax_error_has_its_line() {
    assert_refused(
        run(&top("", "begin\ntext <= x\"41\" & ;"), &["--top", "top"]),
        &["mi práctica/top.vhd:3", "text <= x\"41\" & ;"],
    );
}

#[test]
fn a_compile_error_quotes_the_line_as_it_was_written() {
    let body = "signal n : integer range 0 to 3;\nbegin n <= n + missing;";
    assert_refused(
        run(&top("", body), &[]),
        &["mi práctica/top.vhd:3", "\"missing\"", "n <= n + missing;"],
    );
}

#[test]
fn a_component_with_no_entity_is_named() {
    let body = "component rom port (q : out std_logic_vector(15 downto 0)); end component; \
        begin\nu_rom : rom port map (text);";
    assert_refused(
        run(&top("", body), &["--top", "top"]),
        &["top.vhd:3", "`u_rom`", "write an entity `rom`"],
    );
}

#[test]
fn a_vendors_primitive_is_named_and_can_be_supplied() {
    let design = top(
        "library altera_mf; use altera_mf.altera_mf_components.all;",
        "begin\nu_rom : altsyncram port map (q_a => text);",
    );
    assert_refused(
        run(&design, &["--top", "top"]),
        &["top.vhd:3", "altsyncram"],
    );
    let model = format!(
        "{IEEE} entity altsyncram is port (q_a : out std_logic_vector(15 downto 0)); end; \
         architecture model of altsyncram is begin q_a <= x\"4F4B\"; end;"
    );
    assert_eq!(
        run_files(
            &[("top.vhd", &design), ("z.vhd", &model)],
            &["--clock", "10kHz"]
        )
        .exits(0)
        .screen()[0],
        "OK"
    );
}

#[test]
fn a_primitive_in_a_branch_that_is_not_generated_is_no_obstacle() {
    let body =
        "constant vendor : boolean := false; begin a : if vendor generate u_rom : rom port map \
         (text); end generate;
                b : if not vendor generate text <= x\"4F4B\"; end generate;";
    assert_clean(run(&top("", body), &[]), "OK");
}

#[test]
fn a_failure_at_run_time_has_its_line() {
    let body = "signal n : natural := 8; signal a : std_logic_vector(15 downto 0) := x\"4F4B\"; \
        begin\ntext <= a(n downto 0);";
    assert_refused(
        run(&top("", body), &[]),
        &["mi práctica/top.vhd:3", "differ in length"],
    );
}

#[test]
fn a_combinational_loop_is_no_pass() {
    let body = "signal a, late : std_logic := '0'; begin \
        text <= x\"4F4B\" when a = '0' else x\"4E4F\"; late <= '1' when lcd_rs = '1'; a <= late and not a;";
    assert_refused(run(&top("", body), &[]), &["combinational loop"]);
}

#[test]
fn a_missing_package_is_named() {
    assert_refused(
        run(&top("use work.letters.all;", "begin"), &[]),
        &["top.vhd:1", "letters", "add the file"],
    );
}
