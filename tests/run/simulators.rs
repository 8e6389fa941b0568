//! The three simulators side by side, the choice among them, and `doctor`.

use super::*;

#[test]
fn the_bundled_drivers_give_the_same_waves_under_every_simulator() {
    for (bus, poll) in [(8, 0), (4, 0), (8, 1), (4, 1)] {
        // Half a period of 3 MHz is no whole number of picoseconds.
        let flags = format!(
            "--for 30ms --param CLK_HZ=3000000 --param POWER_ON_US=15000 --param BUS_WIDTH={bus} --param POLL_BUSY={poll}"
        );
        let [verilator, icarus, ghdl] =
            [("verilator", "v"), ("icarus", "v"), ("ghdl", "vhd")].map(|(simulator, extension)| {
                let test_dir = TestDir::new();
                for name in ["lcd_driver", "lcd_hello"] {
                    test_dir.write(
                        &format!("src/{name}.{extension}"),
                        bundled(&format!("hdl/{name}.{extension}")),
                    );
                }
                test_dir.write("tmp/keep", "");
                let ran = run(&test_dir, &format!("{flags} --sim {simulator}")).exits(0);
                assert_eq!(ran.screen(), ["Hola Mundo", "LDC2x16 lcdsim"]);
                waves(&test_dir)
            });
        for other in [icarus, ghdl] {
            assert_same_lines(&verilator, &other, &flags);
        }
    }
}

#[test]
fn a_wait_of_whole_cycles_meets_its_limit_exactly() {
    // 444 cycles of 12 MHz are 37 µs. The second character follows the first by GAP cycles.
    let test_dir = test_dir_with(
        "module top #(parameter GAP = 444) (input clk_12mhz, output lcd_e, output lcd_rs, output [7:0] lcd_db);
           reg [19:0] n = 0;
           always @(posedge clk_12mhz) if (n < 300000) n <= n + 1;
           assign lcd_e = n / 4 == 50000 || (n - GAP) / 4 == 50000;
           assign {lcd_rs, lcd_db} = 9'h141;
         endmodule",
    );
    for simulator in VERILOG_SIMULATORS {
        assert_eq!(
            run(&test_dir, &format!("--top top --sim {simulator}"))
                .exits(0)
                .report["ac"],
            2
        );
    }
    let ran = run(&test_dir, "--top top --param GAP=443").exits(1);
    assert_eq!(ran.finding("write-while-busy")["measured_ns"], 36_916);
}

#[test]
fn registers_start_at_zero_as_on_an_fpga() {
    let test_dir = test_dir_with(
        "module top(PORTS);
           reg [3:0] count; reg seen [0:1];
           always @(posedge clk_1mhz) if (count < 9) count <= count + 1; else seen[1] <= 1;
           writer w(.clk(clk_1mhz & seen[1]), .restart(seen[0]), .e(lcd_e), .rs(lcd_rs), .db(lcd_db));
         endmodule",
    );
    for simulator in VERILOG_SIMULATORS {
        assert_eq!(
            run(&test_dir, &format!("--reset none --sim {simulator}"))
                .exits(0)
                .screen(),
            ["Hi", ""]
        );
    }
}

#[test]
fn a_simulator_of_the_other_language_is_refused() {
    says(
        &run(
            &test_dir_with("module top(PORTS); writer w(WIRES, .restart(1'b0)); endmodule"),
            "--sim ghdl",
        )
        .exits(2),
        "GHDL cannot run Verilog",
    );
}

#[test]
fn doctor_tries_each_simulator() {
    let ran = TestDir::new().run(&["doctor"]).exits(0);
    for name in ["Verilator", "Icarus", "GHDL"] {
        says(&ran, &format!("{name} works"));
    }
}

#[test]
fn doctor_tells_missing_from_broken() {
    let test_dir = TestDir::new();
    test_dir.write("bin/keep", "");
    std::os::unix::fs::symlink("/usr/bin/false", test_dir.path("bin/iverilog")).unwrap();
    let ran = test_dir
        .finish(
            test_dir
                .command_without_tools(&test_dir.path("bin"))
                .arg("doctor"),
        )
        .exits(2);
    for part in [
        "Verilator missing",
        "Icarus broken",
        "GHDL missing",
        "install",
    ] {
        says(&ran, part);
    }
}
