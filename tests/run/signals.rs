//! `--trace`, read back with `wellen`.

use super::*;

const COUNTER: &str = "module top(PORTS, input rst_n); reg [15:0] count;
    always @(posedge clk_1mhz or negedge rst_n) if (!rst_n) count <= 0; else count <= count + 1;
    initial begin $dumpfile(\"own.vcd\"); $dumpvars; end
    writer w(WIRES, .restart(1'b0));
  endmodule";

const VHDL_COUNTER: &str = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
  entity top is port (clk_1mhz, rst_n : in std_logic; lcd_e, lcd_rs : out std_logic; lcd_db : out std_logic_vector(7 downto 0)); end;
  architecture rtl of top is signal count : unsigned(15 downto 0); begin
    process (clk_1mhz, rst_n) begin
      if rst_n = '0' then count <= (others => '0'); elsif rising_edge(clk_1mhz) then count <= count + 1; end if;
    end process;
    lcd_e <= '0'; lcd_rs <= count(15); lcd_db <= x\"00\";
  end;";

/// Each change of `top.count`, with its time in nanoseconds.
fn counts(test_dir: &TestDir) -> Vec<(u64, u64)> {
    let mut dump = wellen::simple::read(test_dir.path("lcdsim-out/signals.vcd")).unwrap();
    let names = dump.hierarchy();
    assert!(!test_dir.read("lcdsim-out/signals.vcd").contains("lcdsim_"));
    let count = names[names.lookup_var(&["top"], "count").unwrap()].signal_ref();
    dump.load_signals(&[count]);
    let changes = dump.get_signal(count).unwrap().iter_changes();
    changes
        .map(|(at, value)| {
            (
                dump.time_table()[at as usize] / 1_000,
                u64::from_str_radix(&value.to_string(), 2).unwrap(),
            )
        })
        .collect()
}

#[test]
fn the_window_is_on_the_lcds_time_under_every_simulator() {
    // From the release of the reset, the clock rises at 0.5 µs, 1.5 µs and so on.
    let expected = [
        (20_000_000, 20_000),
        (20_000_500, 20_001),
        (20_001_500, 20_002),
        (20_002_500, 20_003),
    ];
    let flags = "--for 30ms --trace 20ms..20.003ms";
    let test_dir = test_dir_with(COUNTER);
    for (simulator, root) in [
        ("verilator", None),
        ("verilator", Some(newest_verilator())),
        ("icarus", None),
    ] {
        test_dir
            .finish(
                command(&test_dir, flags)
                    .args(["--sim", simulator])
                    .envs(root.map(|root| ("VERILATOR_ROOT", root))),
            )
            .exits(0);
        assert_eq!(counts(&test_dir), expected, "{simulator}");
        assert!(test_dir.read("lcdsim-out/signals.vcd").contains(" timer "));
    }
    run(&test_dir, "--for 30ms --sim icarus").exits(0);
    assert!(!test_dir.path("lcdsim-out/signals.vcd").exists());

    let test_dir = TestDir::new();
    test_dir
        .write("src/top.vhd", VHDL_COUNTER)
        .write("tmp/keep", "");
    run(&test_dir, flags).exits(1);
    assert_eq!(counts(&test_dir), expected);
}

#[test]
fn a_window_that_is_no_window_or_is_never_reached_is_named() {
    let test_dir = test_dir_with(COUNTER);
    says(
        &run(&test_dir, "--trace 20ms").exits(2),
        "give two times, as in 20ms..21ms",
    );
    says(
        &run(&test_dir, "--trace 2ms..1ms").exits(2),
        "1 ms is not after 2 ms",
    );
    says(
        &run(&test_dir, "--sim icarus --for 30ms --trace 1s..2s").exits(0),
        "the run ended at 30 ms, before the window",
    );
}
