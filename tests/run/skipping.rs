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

#[test]
fn every_spelling_of_a_wait_is_skipped() {
    let test_dir = test_dir_with(include_str!("designs/waits.sv"));
    for root in [None, Some(newest_verilator())] {
        let mut command = command(&test_dir, "--top top --reset none --for 70s");
        command.envs(root.map(|root| ("VERILATOR_ROOT", root)));
        let ran = test_dir.finish(&mut command);
        // The waits take 2 s each. If a tenth of any one were simulated, that would be 200 ms.
        let plain_ns = 70_000_000_000 - ran.report["skipped_ns"].as_u64().unwrap();
        assert!(plain_ns < 200_000_000, "{plain_ns}");
        assert!(
            test_dir
                .read("lcdsim-out/simulation.log")
                .contains("all done")
        );
    }
}

#[test]
fn unrelated_dividers_are_skipped_and_land_in_the_right_phases() {
    let test_dir = test_dir_with(include_str!("designs/dividers.sv"));
    for kind in ["coprime", "ripple", "cascade"] {
        let share = share_of(
            &test_dir,
            &format!("--top {kind} --reset none --for 1500ms"),
        );
        assert!(
            share > 0.9 && waves(&test_dir).matches('#').count() > 10,
            "{kind}: {share}"
        );
    }
}

#[test]
fn only_a_slow_run_names_the_line_that_kept_it_from_skipping() {
    let test_dir = test_dir_with(
        "module top(PORTS, input by_chance); reg [30:0] noise = 1; reg luck = 0;
           always @(posedge clk_1mhz)
             if (by_chance) luck <= $random == 0 && noise == 2;
             else noise <= {noise[29:0], noise[30] ^ noise[27]};
           writer w(WIRES, .restart(noise == 0 || luck));
         endmodule",
    );
    let ran = run(&test_dir, "--reset none --set by_chance=0 --for 1s").exits(0);
    assert_eq!(ran.report["speed_note"], Value::Null);
    for (by_chance, cause) in [
        (0, "`noise` at src/top.v:4"),
        (1, "`$random` at src/top.v:3"),
    ] {
        let ran = run(
            &test_dir,
            &format!("--reset none --set by_chance={by_chance} --for 41s"),
        );
        says(&ran, &format!("could be skipped, because of {cause}"));
        assert!(!ran.report["caveats"].to_string().contains("skipped"));
    }
}

/// What a design may make of its counters `a` and `b`. `K` is any number of their width, `H` a high
/// bit, `P` a large divisor, and `R` a real number in their range.
const EXPRESSIONS: [&str; 56] = [
    "a == a_start + 777 * a_step",
    "a != a_start + 9 * a_step",
    "a < K",
    "a >= K",
    "a <= b",
    "a > b",
    "$signed(a) < $signed(K)",
    "$signed(a) >= $signed(b)",
    "$signed(a) > -5",
    "$signed(a[H:0]) <= $signed(b)",
    "a[H]",
    "a[H -: 3]",
    "&a[H -: 3]",
    "|a[H -: 4]",
    "^a[H -: 3]",
    "{&a, |a, ~&b, ~|b}",
    "^a & (b > K) & (b < K)",
    "$countones(a[H -: 4])",
    "a / P",
    "a % P < P / 3",
    "$signed(a) / $signed(P)",
    "$signed(a) / -$signed(P)",
    "$signed(a) % $signed(P) < -$signed(P / 3)",
    "$signed(a) % -$signed(P) > $signed(P / 2)",
    "a / (b[H -: 2] + P)",
    "a >> H",
    "a >> (H - b[H -: 2])",
    "$signed(a) >>> H",
    "$signed(a) >>> (H - b[H])",
    "(a << 2) > K",
    "(a << b[H -: 2]) > K",
    "a * 3 > K",
    "$signed(a) * -3 > $signed(K)",
    "a * a[H -: 2] > K",
    "a + b > K",
    "a - b < K",
    "(a ^ (K >> H << H)) > K",
    "(a | (K >> H << H)) > K",
    "(a & (K >> H << H)) > K",
    "~a > K",
    "-a > K",
    "{a[H -: 2], b[H -: 2]}",
    "{a, b} > {K, K}",
    "{b[H -: 2], a} + {2'd0, b} < {2'd2, K}",
    "rom[a[H -: 3]]",
    "TABLE[a[H -: 2]]",
    "(a[H] ? b : a) > K",
    "a[0] & a[H] & b[H] & !b[H]",
    "a > R",
    "$signed(a) * 0.5 <= -R / 8",
    "$rtoi(a / R * 2)",
    "int'(3.0 - a / R)",
    "a inside {[K / 2 : K], a_start + a_step}",
    "first_one(a[H -: 4])",
    "in_sight(a > K, b[H])",
    "a[H - b[H -: 2] -: 2]",
];
/// The ways to keep the counters, of `W` bits.
const STORES: [(&str, [&str; 2]); 5] = [
    ("reg [W-1:0] x, y;", ["x", "y"]),
    ("reg [W-1:0] x [0:2];", ["x[2]", "x[0]"]),
    ("reg [W-1:0] x [0:1][0:1];", ["x[1][n[22]]", "x[n[22]][1]"]),
    ("struct packed { logic [W-1:0] p, q; } x;", ["x.p", "x.q"]),
    ("reg [1:0][W-1:0] x;", ["x[0]", "x[1]"]),
];

/// Each expression in turn is on DB for 2¹⁶ cycles, in which its counters go round a few times.
fn counters(mut seed: u64) -> String {
    let mut below = |limit: u128| {
        let mut bits = 0;
        for _ in 0..4 {
            seed = seed
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            bits = bits << 32 | u128::from(seed >> 32);
        }
        bits % limit
    };
    let mut units = String::new();
    for (turn, expression) in EXPRESSIONS.iter().enumerate() {
        let width = [15, 16, 17, 24, 31, 32, 33, 48, 62, 64, 65, 100][below(12) as usize];
        let number = |value: u128| format!("{width}'d{}", value & ((1 << width) - 1));
        // A wide counter with a step of many bits would carry from word to word in every cycle.
        let low_zeros = if width > 32 { width - 16 } else { 0 };
        let [a_step, b_step] = [(); 2].map(|()| {
            let step = (1 + below(1 << (width - 14 - low_zeros))) << low_zeros;
            number([step, step.wrapping_neg()][below(2) as usize])
        });
        let [a_start, b_start, k] = [(); 3].map(|()| number(below(1 << width)));
        let divisor = number((1 << (width - 4)) + below(1 << (width - 4)));
        let real = (1 << (width - 2)) + below(1 << (width - 2));
        let expression = expression
            .replace('K', &k)
            .replace('P', &divisor)
            .replace('R', &format!("{real}.5"))
            .replace('H', &(width - 1 - below(3)).to_string());
        let (store, [a, b]) = STORES[below(STORES.len() as u128) as usize];
        units += &format!(
            "if (1) begin : unit{turn}
               localparam W = {width};
               localparam [W-1:0] a_start = {a_start}, a_step = {a_step};
               {store} initial begin {a} = a_start; {b} = {b_start}; end
               wire [W-1:0] a = {a}, b = {b};
               always @(posedge clk_1mhz) if (n[21:16] == {turn}) begin
                 {a} <= a + a_step; {b} <= b + {b_step}; seen[{turn}] <= {expression};
               end
             end\n"
        );
    }
    format!(
        "module top(PORTS); reg [22:0] n = 0; reg [7:0] seen [0:63], rom [0:7]; integer i;
           localparam [7:0] TABLE [0:3] = '{{3, 1, 4, 15}};
           initial for (i = 0; i < 8; i = i + 1) rom[i] = i * 37;
           function automatic [2:0] first_one(input [3:0] bits);
             for (int k = 0; k < 4; k++) if (bits[k]) return k;
             return 7;
           endfunction
           function automatic [1:0] in_sight(input p, q);
             /*verilator no_inline_task*/ in_sight = {{p, q}};
           endfunction
           always @(posedge clk_1mhz) n <= n + 1;
           assign lcd_e = 0, lcd_rs = n[16], lcd_db = seen[n[21:16]];
           generate {units} endgenerate
         endmodule"
    )
}

/// `LCDSIM_TEST_SKIP_SEEDS=N` tries N seeds, under the two Verilators in turn.
#[test]
fn random_counters_change_the_pins_at_the_same_times_under_both_verilators() {
    let seeds = std::env::var("LCDSIM_TEST_SKIP_SEEDS").unwrap_or("2".into());
    for seed in 1..=seeds.parse().unwrap() {
        let test_dir = test_dir_with(&counters(seed));
        let share = skipped_share(&test_dir, || {
            let flags = "--top top --sim verilator --reset none --for 3700ms";
            let mut command = command(&test_dir, flags);
            if seed % 2 == 0 {
                command.env("VERILATOR_ROOT", newest_verilator());
            }
            command
        });
        assert!(
            share > 0.7 && waves(&test_dir).matches('#').count() > 200,
            "seed {seed}: {share}"
        );
    }
}
