//! Which of the source and its netlist is run, with and without `--sim`.

use super::*;

/// At 1 MHz, writes `OK` after 5.1 s, which is past the end of the check.
fn late_writer() -> String {
    format!(
        "{IEEE} entity top is port (clk_1mhz : in std_logic; lcd_e, lcd_rs : out std_logic; \
         lcd_data : out std_logic_vector(7 downto 0)); end;
         architecture rtl of top is signal waited, ticks : integer := 0; \
             signal slow : std_logic := '0'; begin
           process (clk_1mhz) begin if rising_edge(clk_1mhz) then
             if waited < 5_100_000 then waited <= waited + 1;
             elsif ticks < 49 then ticks <= ticks + 1; else ticks <= 0; slow <= not slow; end if;
           end if; end process;
           u : entity work.writer port map (slow, x\"4F4B\", lcd_e, lcd_rs, lcd_data); end;"
    )
}

fn subject(ran: &RunOutput) -> &str {
    ran.stdout.lines().next().unwrap()
}

fn simulator_line(ran: &RunOutput) -> &str {
    let mut lines = ran.stdout.lines().map(str::trim);
    let line = lines.find(|line| line.starts_with("simulator"));
    line.unwrap_or_default()
}

#[test]
fn a_run_that_ends_within_the_check_needs_no_netlist() {
    let ran = run(&top("", "begin text <= x\"4F4B\";"), &[]).exits(0);
    assert!(subject(&ran).contains("under GHDL"), "{}", ran.stdout);
    assert_eq!(simulator_line(&ran), "");
}

#[test]
fn a_long_run_moves_to_the_netlist_and_gives_the_sources_waveform() {
    let test_dir = TestDir::new();
    test_dir.write("design/writer.vhd", WRITER);
    test_dir.write("design/top.vhd", late_writer());
    let with = |flags: &[&str]| {
        let common = ["run", "design", "--for", "5.3s", "--trace", "0ms..1ms"];
        let ran = test_dir.run(&[&common, flags].concat()).exits(0);
        assert_eq!(ran.screen()[0], "OK");
        // The trace has the user's own names, whichever simulator gave the verdict.
        assert!(test_dir.read("lcdsim-out/signals.vcd").contains(" waited"));
        (ran, test_dir.read("lcdsim-out/waves.vcd"))
    };
    let (fast, fast_waves) = with(&[]);
    assert!(
        subject(&fast).contains("under Verilator"),
        "{}",
        fast.stdout
    );
    assert!(simulator_line(&fast).contains("GHDL's netlist"));
    let (source, source_waves) = with(&["--sim", "ghdl"]);
    assert!(subject(&source).contains("under GHDL"));
    assert_eq!(fast_waves, source_waves);
}

#[test]
fn with_no_verilator_the_run_goes_on_under_ghdl_and_says_why() {
    let test_dir = TestDir::new();
    test_dir.write("design/writer.vhd", WRITER);
    test_dir.write("design/top.vhd", late_writer());
    let mut command = test_dir.command();
    command.args(["run", "design"]);
    command.env("VERILATOR_ROOT", test_dir.path("design"));
    let ran = test_dir.finish(&mut command).exits(0);
    assert_eq!(ran.screen()[0], "OK");
    assert!(subject(&ran).contains("under GHDL"), "{}", ran.stdout);
    assert!(
        simulator_line(&ran).contains("VERILATOR_ROOT"),
        "{}",
        ran.stdout
    );
}

#[test]
fn sim_does_not_turn_to_an_unrelated_design_in_the_other_language() {
    let design = top("", "begin text <= x\"4F4B\";");
    let adder = "module adder(input a, input b, output [1:0] sum); assign sum = a + b; endmodule";
    let with = |simulator| {
        run_files(
            &[("top.vhd", &design), ("adder.v", adder)],
            &["--clock", "10kHz", "--sim", simulator],
        )
    };
    let ran = with("verilator").exits(0);
    assert_eq!(ran.screen()[0], "OK");
    assert!(subject(&ran).starts_with("top under Verilator"));
    assert_refused(with("icarus"), &["Icarus cannot run VHDL"]);
}

#[test]
fn a_function_that_may_not_return_keeps_the_design_on_its_source() {
    let body = "function code(high : std_logic) return std_logic_vector is begin\n\
        if high /= 'X' then return x\"4F4B\"; end if; end; begin text <= code(lcd_rs);";
    let ran = run(&top("", body), &["--sim", "verilator"]).exits(0);
    assert!(subject(&ran).contains("under GHDL"), "{}", ran.stdout);
    let why = simulator_line(&ran);
    assert!(
        why.contains("top.vhd:3") && why.contains("no `return`"),
        "{why}"
    );
}
