//! Traces to report on, which need no simulator.

use std::fmt::Write;

use crate::browser::Browser;
use crate::common::{RunOutput, TestDir};

/// A driver's VCD. Writes start at 20 ms and come every 100 µs; E is high from 0.5 to 1 µs of each.
pub struct Trace {
    pub vcd: String,
    pub now_ns: u64,
}

impl Trace {
    /// A trace that starts with two writes: 8 bits with two lines, and the display on.
    pub fn new() -> Self {
        let vcd = "$timescale 1ns $end $scope module lcd $end $var wire 1 e e $end $var wire 1 s rs $end \
                   $var wire 1 w rw $end $var wire 8 d db [7:0] $end $upscope $end $enddefinitions $end\n#0\n0e\n0s\n0w\nb0 d\n";
        Self {
            vcd: vcd.into(),
            now_ns: 20_000_000,
        }
        .commands(&[0x38, 0x0C])
    }

    fn write(mut self, rs: u8, bytes: &[u8]) -> Self {
        for byte in bytes {
            let now = self.now_ns;
            writeln!(
                self.vcd,
                "#{now}\n{rs}s\nb{byte:b} d\n#{}\n1e\n#{}\n0e",
                now + 500,
                now + 1000
            )
            .unwrap();
            self.now_ns += 100_000;
        }
        self
    }

    pub fn commands(self, bytes: &[u8]) -> Self {
        self.write(0, bytes)
    }

    pub fn text(self, codes: &[u8]) -> Self {
        self.write(1, codes)
    }

    pub fn wait_ms(self, ms: u64) -> Self {
        Self {
            now_ns: self.now_ns + ms * 1_000_000,
            ..self
        }
    }

    pub fn check(self, test_dir: &TestDir, flags: &[&str]) -> RunOutput {
        test_dir.write("trace.vcd", format!("{}#{}\n", self.vcd, self.now_ns));
        test_dir.run(&[&["check", "trace.vcd"], flags].concat())
    }

    /// Checks the trace, and opens its page.
    pub fn open(self, flags: &[&str], status: i32) -> Browser {
        let test_dir = TestDir::new();
        self.check(&test_dir, flags).exits(status);
        let mut browser = Browser::start();
        browser.open(&test_dir.path("lcdsim-out/report.html"));
        browser
    }
}
