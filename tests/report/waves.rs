//! `waves.vcd` as the input of another run.

use crate::common::TestDir;
use crate::trace::Trace;

#[test]
fn checking_the_vcd_gives_the_same_screen_and_findings() {
    let mut trace = Trace::new()
        .commands(&[0x01])
        .text(b"H")
        .wait_ms(3)
        .text(b"$end #1\x00");
    trace.vcd += &format!(
        "#{}\nb01x0zzzz d\n#{}\n1e\n#{}\n0e\n",
        trace.now_ns,
        trace.now_ns + 10,
        trace.now_ns + 500
    );
    let (first, second) = (TestDir::new(), TestDir::new());
    // Without the 100 ms, which the file must carry, this profile would want a longer wait after
    // power-on.
    let run = trace
        .wait_ms(1)
        .check(
            &first,
            &["--profile", "hd44780-3v", "--powered-for", "100ms"],
        )
        .exits(1);
    assert_eq!(run.screen(), ["$end #1₀O", ""]);
    assert_eq!(run.rules("error"), ["write-while-busy", "unknown-level"]);

    second.write("waves.vcd", first.read("lcdsim-out/waves.vcd"));
    let again = second
        .run(&["check", "waves.vcd", "--profile", "hd44780-3v"])
        .exits(1);
    for member in ["screen", "findings", "simulated_ns", "outlook"] {
        assert_eq!(again.report[member], run.report[member], "{member}");
    }
}
