//! The build cache, as the command uses it. Its bound is tested beside its code.

use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use super::*;

#[test]
fn whatever_changes_the_design_changes_the_result() {
    let test_dir = test_dir_with(
        "`include \"text.vh\"
         `ifndef STEP
         `define STEP 0
         `endif
         module top #(parameter MORE = 0) (PORTS); wire [7:0] db; reg [7:0] rom [0:0];
           initial $readmemh(\"rom.hex\", rom);
           writer #(`TEXT + `STEP + MORE) w(.clk(clk_1mhz), .restart(1'b0), .e(lcd_e), .rs(lcd_rs), .db(db));
           assign lcd_db = db + (lcd_rs ? rom[0] : 8'd0);
         endmodule",
    );
    let codes = |flags: &str| {
        let ran = run(&test_dir, &format!("--sim verilator {flags}")).exits(0);
        [0, 1].map(|cell| ran.report["ddram"][cell].as_u64().unwrap())
    };
    test_dir
        .write("src/text.vh", b"`define TEXT \"A\xE1\"\n")
        .write("src/rom.hex", "00");
    assert_eq!(codes(""), [0x41, 0xE1]);
    assert_eq!(codes("-D STEP=1"), [0x41, 0xE2]);
    assert_eq!(codes("--param MORE=2"), [0x41, 0xE3]);
    // The same size, and a byte that is not UTF-8 either way.
    test_dir.write("src/text.vh", b"`define TEXT \"A\xE9\"\n");
    assert_eq!(codes(""), [0x41, 0xE9]);
    test_dir.write("src/rom.hex", "01");
    assert_eq!(codes(""), [0x42, 0xEA]);
}

/// One test, since an empty cache takes seconds to fill.
#[test]
fn an_empty_cache_survives_a_kill_and_parallel_runs_and_then_compiles_nothing() {
    let test_dir =
        test_dir_with("module top(PORTS, input spare); writer w(WIRES, .restart(1'b0)); endmodule");
    test_dir.write(
        "bin/logging-c++",
        "#!/bin/sh\n[ \"$1\" = --version ] || echo \"$*\" >> \"$0.log\"\nexec c++ \"$@\"\n",
    );
    std::fs::set_permissions(
        test_dir.path("bin/logging-c++"),
        std::fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    let cache = test_dir.path("mi caché");
    let start = |flags: &str| {
        let mut command = command(&test_dir, &format!("--sim verilator --expect Hi {flags}"));
        command
            .env("LCDSIM_CACHE", &cache)
            .env("CXX", test_dir.path("bin/logging-c++"))
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    let log = || std::fs::read_to_string(test_dir.path("bin/logging-c++.log")).unwrap_or_default();

    let mut killed = start("");
    eventually("the compiler starts", || !log().is_empty());
    killed.kill().unwrap();
    killed.wait().unwrap();
    eventually("the compilers end", || processes_in(&cache) == 0);

    for mut run in ["--out a", "--out b", "--out c"].map(start) {
        assert!(run.wait().unwrap().success());
    }
    let built = log();
    assert_eq!(built.matches("-o ../simulation").count(), 1, "{built}");

    assert!(
        start("--clock 900kHz --set spare=1@1ms --profile ks0066 --powered-for 1s")
            .wait()
            .unwrap()
            .success()
    );
    assert_eq!(log(), built);

    test_dir.write("src/writer.v", planted(WRITER, "2500", "2600"));
    assert!(start("").wait().unwrap().success());
    // The design and the link.
    assert_eq!(log().lines().count(), built.lines().count() + 2);
}
