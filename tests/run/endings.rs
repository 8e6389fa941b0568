//! When a run stops.

use super::*;

/// Shows "Hi", and "Ij" from `after` cycles on.
fn second_screen_after(cycles: u32) -> TestDir {
    test_dir_with(&format!(
        "module top(PORTS); reg [31:0] n = 0; wire [7:0] db;
           always @(posedge clk_1mhz) if (n <= {cycles}) n <= n + 1;
           writer w(.clk(clk_1mhz), .restart(n == {cycles}), .e(lcd_e), .rs(lcd_rs), .db(db));
           assign lcd_db = db + (lcd_rs && n > {cycles});
         endmodule"
    ))
}

#[test]
fn a_screen_that_comes_seconds_later_is_waited_for() {
    let test_dir = second_screen_after(2_000_000);
    assert_eq!(run(&test_dir, "--clock 1MHz").exits(0).screen(), ["Ij", ""]);
    let ran = run(&test_dir, "--for 1s").exits(0);
    assert_eq!(
        (ran.screen(), &ran.report["simulated_ns"]),
        (vec!["Hi", ""], &1_000_000_000.into())
    );
}

#[test]
fn a_design_at_rest_ends_at_once_and_one_that_still_counts_does_not() {
    for simulator in VERILOG_SIMULATORS {
        let ran = run(
            &second_screen_after(100_000),
            &format!("--sim {simulator} --for 1000s --timeout 60s"),
        )
        .exits(0);
        assert_eq!(ran.screen(), ["Ij", ""]);
        says(
            &run(&second_screen_after(100_000), &format!("--sim {simulator}")),
            "came to rest",
        );
    }
}

#[test]
fn a_design_that_repeats_within_the_lcds_own_reset_is_run_past_it() {
    let test_dir = test_dir_with(
        "module top(PORTS); reg [8:0] n = 0; always @(posedge clk_1mhz) n <= n + 1;
           assign lcd_e = n[6:4] == 3;
           assign {lcd_rs, lcd_db} = n[8:7] == 0 ? 9'h00C : n[8:7] == 1 ? 9'h080 : n[8:7] == 2 ? 9'h14F : 9'h14B;
         endmodule",
    );
    let ran = run(&test_dir, "--top top").exits(1);
    assert!(
        ran.rules("error") == ["power-on-wait"] && ran.screen()[0].starts_with("OK"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_design_that_watches_the_time_is_never_taken_to_be_at_rest() {
    let test_dir = test_dir_with(
        "module top(PORTS); reg waiting = 1;
           always @(posedge clk_1mhz) waiting <= $time < 100_000_000;
           writer w(WIRES, .restart(waiting));
         endmodule",
    );
    for simulator in VERILOG_SIMULATORS {
        assert_eq!(
            run(&test_dir, &format!("--sim {simulator} --for 150ms"))
                .exits(0)
                .screen(),
            ["Hi", ""]
        );
    }
}

#[test]
fn the_run_lasts_past_the_last_input_and_names_undriven_ones() {
    let test_dir = test_dir_with(
        "module top(PORTS, input [3:0] go); writer w(WIRES, .restart(go != 5)); endmodule",
    );
    assert_eq!(
        run(&test_dir, "--reset none --set go=5@45s")
            .exits(0)
            .screen(),
        ["Hi", ""]
    );
    let ran = run(&test_dir, "--reset none").exits(1);
    assert!(
        ran.finding("no-transfers").to_string().contains("go"),
        "{}",
        ran.stdout
    );
}

#[test]
fn what_the_design_prints_goes_to_a_file_of_bounded_size() {
    let test_dir = test_dir_with(
        "module top(PORTS); always @(posedge clk_1mhz) $display(\"tick\"); writer w(WIRES, .restart(1'b0)); endmodule",
    );
    let ran = run(&test_dir, "--json --for 100ms --sim icarus").exits(0);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap(),
        ran.report
    );
    let log = test_dir.read("lcdsim-out/simulation.log");
    assert!(log.contains("tick\n") && log.len() < 140_000);
}
