//! Runs that cannot be judged end in status 2 with the cause and what to do, and leave nothing behind.

use std::process::Stdio;

use super::*;

const PLAIN: &str = "module top(PORTS); writer w(WIRES, .restart(1'b0)); endmodule";
/// It never comes to rest.
const COUNTING: &str = "module top(PORTS, output reg [63:0] n = 0);
    always @(posedge clk_1mhz) begin n <= n + 1; if (n == 900000) begin f = $fopen(\"MARKER\"); $fclose(f); end end
    integer f; writer w(WIRES, .restart(1'b0)); endmodule";

#[track_caller]
fn leaves_nothing(test_dir: &TestDir) {
    assert_eq!(processes_in(&test_dir.path("tmp")), 0);
    assert_eq!(std::fs::read_dir(test_dir.path("tmp")).unwrap().count(), 0);
}

#[test]
fn a_missing_verilator_is_named_with_how_to_install_it() {
    let test_dir = test_dir_with(PLAIN);
    for arguments in [&["demo"][..], &["run", "src"]] {
        let ran = test_dir.finish(
            test_dir
                .command_without_tools(&test_dir.path("tmp"))
                .args(arguments),
        );
        let error = ran.exits(2).report["error"].to_string().to_lowercase();
        assert!(
            error.contains("verilator") && error.contains("install"),
            "{error}"
        );
    }
}

#[test]
fn a_compile_error_points_at_the_users_line() {
    let test_dir = test_dir_with(
        "module top(PORTS);\n  writer w(WIRES, .restart(1'b0));\n  assign = ;\nendmodule",
    );
    says(&run(&test_dir, "--top top").exits(2), "src/top.v:3");
    leaves_nothing(&test_dir);
}

#[test]
fn a_hang_is_ended_and_what_ran_is_reported() {
    let test_dir = test_dir_with(
        "module top(PORTS); wire done; integer n = 0;
           writer w(WIRES, .restart(1'b0), .done(done));
           always @(posedge clk_1mhz) if (done) begin n = n + 1; if (n == 20000) begin $display(\"spinning\"); while (n != 0) n = n | 1; end end
         endmodule",
    );
    let ran = run(&test_dir, "--sim icarus").exits(2);
    says(&ran, "the design hangs");
    says(&ran, "a loop that never waits");
    assert_eq!(ran.screen(), ["Hi", ""]);
    leaves_nothing(&test_dir);
}

#[test]
fn a_timeout_is_no_pass() {
    let test_dir = test_dir_with(COUNTING);
    says(
        &run(&test_dir, "--for 100000s --timeout 2s --sim icarus").exits(2),
        "--timeout of 2s",
    );
    leaves_nothing(&test_dir);
}

#[test]
fn a_run_that_is_cut_short_before_any_write_does_not_blame_the_wiring() {
    let test_dir = test_dir_with(
        "module top(PORTS); writer w(WIRES, .restart(1'b0)); initial #1000 $stop; endmodule",
    );
    assert_eq!(
        run(&test_dir, "--sim icarus").exits(2).rules("error"),
        [""; 0]
    );
}

/// Starts an endless run, and sends `signal` once the text is on the screen.
fn signalled(signal: &str) -> (TestDir, Option<i32>) {
    let test_dir = test_dir_with(COUNTING);
    let mut child = command(&test_dir, "--for 100000s")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let stages = || std::fs::read_dir(test_dir.path("tmp")).unwrap().flatten();
    eventually("the simulation gets going", || {
        stages().any(|stage| stage.path().join("MARKER").exists())
    });
    // The simulator runs ahead of the model.
    std::thread::sleep(std::time::Duration::from_millis(500));
    assert!(!cfg!(target_os = "linux") || processes_in(&test_dir.path("tmp")) == 1);
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -s {signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    let status = child.wait().unwrap().code();
    (test_dir, status)
}

#[test]
fn ctrl_c_and_sigterm_still_write_the_reports() {
    for signal in ["INT", "TERM"] {
        let (test_dir, status) = signalled(signal);
        let report: serde_json::Value =
            serde_json::from_str(&test_dir.read("lcdsim-out/report.json")).unwrap();
        assert_eq!(
            (status, &report["verdict"], &report["screen"][0]),
            (Some(2), &"error".into(), &"Hi              ".into())
        );
        leaves_nothing(&test_dir);
    }
}

#[test]
fn the_simulator_does_not_outlive_a_kill() {
    let (test_dir, _) = signalled("KILL");
    eventually("the simulator ends", || {
        processes_in(&test_dir.path("tmp")) == 0
    });
}

#[test]
fn a_combinational_loop_is_named() {
    let test_dir = test_dir_with(
        "module top(PORTS, output ring);
           reg closed = 0;
           always @(posedge clk_1mhz) if (lcd_rs) closed <= 1;
           assign ring = closed & !ring;
           writer w(WIRES, .restart(ring));
         endmodule",
    );
    says(
        &run(&test_dir, "--sim verilator --reset none").exits(2),
        "look for a combinational loop",
    );
}
