//! A run ends as soon as the design's whole state recurs, and never before.

use super::*;

/// A top that writes `OK`, and the `K` once more if `late` rises.
fn waiting(declarations: &str, statements: &str) -> String {
    let interface = "port (clk : in std_logic; lcd_e, lcd_rs : out std_logic; \
        lcd_data : out std_logic_vector(7 downto 0))";
    format!(
        "{IEEE} package p is signal far : natural := 0; end; \
         {IEEE} entity top is {interface}; end; architecture rtl of top is signal e, late : \
         std_logic := '0'; \
         signal after_late : natural range 0 to 3 := 0; {declarations} begin {statements} \
         u : entity work.writer port map (clk, x\"4F4B\", e, lcd_rs, lcd_data); \
         after_late <= after_late + 1 when rising_edge(clk) and late = '1' and after_late < 3; \
         lcd_e <= '1' when after_late = 1 else e; end;"
    )
}

fn ended(ran: &RunOutput) -> &str {
    ran.stdout
        .lines()
        .find(|line| line.trim_start().starts_with("ended"))
        .unwrap()
}

#[test]
fn a_design_whose_divider_runs_on_ends_once_its_state_repeats() {
    let divider = "process (clk) variable n : natural := 0; \
        begin if rising_edge(clk) then n := (n + 1) mod 77; end if; end process;";
    let design = waiting("", divider).replace("signal far : natural := 0;", "");
    // An hour at 10 kHz takes GHDL longer than the time allowed.
    let ran = run(&design, &["--for", "3600s", "--timeout", "8s"]);
    assert_clean(ran, "OK");
}

#[test]
fn state_in_any_place_keeps_the_run_going() {
    let count = |n: &str, assign: &str| {
        format!(
            "if rising_edge(clk) then if {n} < 120000 then {n} {assign} {n} + 1; else late <= '1'; \
             end if; end if;"
        )
    };
    let with_variable = |list| {
        format!(
            "process ({list}) variable n : natural := 0; begin {} end process;",
            count("n", ":=")
        )
    };
    let with_signal = |n| format!("process (clk) begin {} end process;", count(n, "<="));
    for (declarations, statements) in [
        (
            "signal n : unsigned(19 downto 0) := x\"00000\";",
            with_signal("n"),
        ),
        ("", with_variable("clk")),
        ("", with_variable("all")),
        (
            "",
            format!(
                "g : for i in 0 to 0 generate {} end generate;",
                with_variable("clk")
            ),
        ),
        (
            "",
            format!(
                "g : block signal n : natural := 0; begin {} end block;",
                with_signal("n")
            ),
        ),
        ("", with_signal("work.p.far")),
        (
            "",
            "process begin for i in 1 to 120000 loop wait until clk = '1'; end loop; late <= '1'; \
             wait; end process;"
                .into(),
        ),
    ] {
        let design = waiting(declarations, &statements);
        let design = if statements.contains("far") {
            design
        } else {
            design.replace(
                "signal far : \
                 natural := 0;",
                "",
            )
        };
        let ran = run(&design, &["--for", "13s"]);
        assert_eq!(ran.screen()[0], "OKK", "{statements}\n{}", ended(&ran));
    }
}
