//! A run that skips time gives the pins and the report of one that simulates every cycle.

use serde_json::Value;

use super::*;

/// Runs `command` with and without `--no-skip`, and returns the share of its time that was skipped.
#[track_caller]
fn skipped_share(test_dir: &TestDir, command: impl Fn() -> Command) -> f64 {
    let what = format!("{:?}", command());
    let [(quick_waves, mut quick), (plain_waves, mut plain)] =
        [None, Some("--no-skip")].map(|flag| {
            let ran = test_dir.finish(command().args(flag));
            assert!(ran.status < 2, "{what}\n{}", ran.stderr);
            (waves(test_dir), ran.report)
        });
    assert_same_lines(&quick_waves, &plain_waves, &what);
    let skipped = quick["skipped_ns"].take();
    assert_eq!(plain["skipped_ns"].take(), 0, "{what}");
    assert_eq!(quick, plain, "{what}");
    skipped.as_f64().unwrap() / quick["simulated_ns"].as_f64().unwrap()
}

fn share_of(test_dir: &TestDir, flags: &str) -> f64 {
    skipped_share(test_dir, || command(test_dir, flags))
}

fn share_in_repo(paths: &[&str], flags: &[&str]) -> f64 {
    let test_dir = TestDir::new();
    skipped_share(&test_dir, || {
        let mut command = test_dir.command();
        command
            .arg("run")
            .args(paths.iter().map(|path| repo(path)))
            .args(flags);
        command
    })
}

#[test]
fn every_case_is_the_same() {
    for case in serde_json::from_str::<Vec<Value>>(&bundled("tests/cases/cases.json")).unwrap() {
        let name = case["name"].as_str().unwrap();
        let flags = case["args"]
            .as_array()
            .unwrap()
            .iter()
            .map(|flag| flag.as_str().unwrap());
        let share = share_in_repo(
            &[&format!("tests/cases/{name}")],
            &flags.chain(["--for", "400ms"]).collect::<Vec<_>>(),
        );
        // GHDL skips only by ending early, which it does in neither VHDL case within 400 ms.
        assert!(share > 0.2 || name.ends_with("vhdl"), "{name}: {share}");
    }
}

#[test]
fn every_example_and_bundled_driver_is_the_same() {
    for example in [
        "03-hola-mundo",
        "04-two-rows",
        "05-four-bit-table",
        "06-glyphs-and-shifts",
        "07-broken-driver",
    ] {
        let share = share_in_repo(&[&format!("examples/{example}")], &["--for", "120ms"]);
        // GHDL skips only by ending early, which it cannot do for this example.
        let is_vhdl = example == "06-glyphs-and-shifts";
        assert!(share > 0.2 || is_vhdl, "{example}: {share}");
    }
    for poll in ["POLL_BUSY=0", "POLL_BUSY=1"] {
        assert!(
            share_in_repo(
                &["hdl/lcd_hello.v", "hdl/lcd_driver.v"],
                &["--for", "100ms", "--param", poll]
            ) > 0.5
        );
    }
    assert!(share_in_repo(&["benches/speed/refresh.v"], &["--for", "100ms"]) > 0.5);
}

#[test]
fn icarus_ends_early_with_the_same_pins() {
    let test_dir = test_dir_with("module top(PORTS); writer w(WIRES, .restart(1'b0)); endmodule");
    assert!(share_of(&test_dir, "--sim icarus --for 200ms") > 0.5);
}

#[test]
fn counters_behind_a_divider_are_skipped_and_inputs_arrive_on_time() {
    let test_dir = test_dir_with(
        "module top(input clk_50mhz, input again, output lcd_e, output lcd_rs, output [7:0] lcd_db);
           reg [4:0] n = 0; reg clk_1mhz = 0;
           always @(posedge clk_50mhz) if (n == 24) {n, clk_1mhz} <= {5'd0, !clk_1mhz}; else n <= n + 1;
           writer w(WIRES, .restart(again));
         endmodule",
    );
    let share = share_of(
        &test_dir,
        "--reset none --for 80ms --set again=1@9.00301ms --set again=0@9.0051ms",
    );
    assert!(share > 0.5, "{share}");
}

#[test]
fn a_cycle_that_prints_is_never_skipped() {
    let test_dir = test_dir_with(
        "module top(PORTS); reg [47:0] n = 0; writer w(WIRES, .restart(1'b0));
           always @(posedge clk_1mhz) begin n <= n + 1; if (n >= 5000 && n < 6000) $display(\"tick\"); end
         endmodule",
    );
    assert!(run(&test_dir, "--for 200ms").exits(0).report["skipped_ns"].as_u64() > Some(0));
    assert_eq!(
        test_dir
            .read("lcdsim-out/simulation.log")
            .matches("tick")
            .count(),
        1_000
    );
}

/// What a design may make of its counters `a` and `b`. `K` is any number of their width, `H` a high bit, and `P` a large divisor.
const EXPRESSIONS: [&str; 30] = [
    "a == a_start + 777 * a_step",
    "a != a_start + 9 * a_step",
    "a < K",
    "a >= K",
    "a <= b",
    "a > b",
    "$signed(a) < $signed(K)",
    "$signed(a) >= $signed(b)",
    "a[H]",
    "a[H -: 3]",
    "&a[H -: 3]",
    "|a[H -: 4]",
    "^a[H -: 3]",
    "a / P",
    "a % P < P / 3",
    "a >> H",
    "$signed(a) >>> H",
    "(a << 2) > K",
    "a * 3 > K",
    "a * a[H -: 2] > K",
    "a + b > K",
    "a - b < K",
    "(a ^ (K >> H << H)) > K",
    "(a | (K >> H << H)) > K",
    "(a & (K >> H << H)) > K",
    "~a > K",
    "-a > K",
    "{a[H -: 2], b[H -: 2]}",
    "rom[a[H -: 3]]",
    "(a[H] ? b : a) > K",
];

/// Each expression in turn is on DB for 2¹⁷ cycles, in which its counters go round a few times.
fn counters(mut seed: u64) -> String {
    let mut below = |limit: u64| {
        seed = seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (seed >> 1 ^ seed >> 33) % limit
    };
    let mut units = String::new();
    for (turn, expression) in EXPRESSIONS.iter().enumerate() {
        let width = [15, 16, 17, 24, 31, 32, 33, 48, 62][below(9) as usize];
        let number = |value: u64| format!("{width}'d{}", value & ((1 << width) - 1));
        let [a_step, b_step] = [(); 2].map(|()| {
            let step = 1 + below(1 << (width - 14));
            number(if below(2) == 0 {
                step
            } else {
                step.wrapping_neg()
            })
        });
        let [a_start, b_start, k] = [(); 3].map(|()| number(below(1 << width)));
        let divisor = number((1 << (width - 4)) + below(1 << (width - 4)));
        let expression = expression
            .replace('K', &k)
            .replace('P', &divisor)
            .replace('H', &(width - 1 - below(3)).to_string());
        units += &format!(
            "if (1) begin : unit{turn}
               localparam [{width}-1:0] a_start = {a_start}, a_step = {a_step};
               reg [{width}-1:0] a = a_start, b = {b_start};
               always @(posedge clk_1mhz) if (n[21:17] == {turn}) begin a <= a + a_step; b <= b + {b_step}; seen[{turn}] <= {expression}; end
             end\n"
        );
    }
    format!(
        "module top(PORTS); reg [21:0] n = 0; reg [7:0] seen [0:31], rom [0:7]; integer i;
           initial for (i = 0; i < 8; i = i + 1) rom[i] = i * 37;
           always @(posedge clk_1mhz) n <= n + 1;
           assign lcd_e = 0, lcd_rs = n[17], lcd_db = seen[n[21:17]];
           generate {units} endgenerate
         endmodule"
    )
}

#[test]
fn random_counters_change_the_pins_at_the_same_times_under_both_verilators() {
    for (seed, root) in [(1, None), (2, None), (3, Some(newest_verilator()))] {
        let test_dir = test_dir_with(&counters(seed));
        let share = skipped_share(&test_dir, || {
            let mut command = command(&test_dir, "--top top --sim verilator --reset none --for 4s");
            command.envs(root.as_ref().map(|root| ("VERILATOR_ROOT", root)));
            command
        });
        assert!(
            share > 0.7 && waves(&test_dir).matches('#').count() > 200,
            "seed {seed}: {share}"
        );
    }
}
