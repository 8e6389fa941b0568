//! How `lcdsim run` finds a design's sources, top, pins, clock, reset and inputs.

mod boards;
mod cases;
mod clock;
#[path = "../common/mod.rs"]
mod common;
mod constraints;
mod elaboration;
mod inputs;
mod left_out;
mod pins;
mod rate;
mod reach;
mod reset;
mod sources;
mod top;
mod trials;

use common::{RunOutput, TestDir};

/// The ports of an ordinary driver.
const PORTS: &str = "input clk, output lcd_e, output lcd_rs, output [7:0] lcd_data";

/// A driver for a 1 kHz clock. It turns the display on and writes the two characters of `text`.
const WRITER: &str = "
module writer (input clk, input [15:0] text, output e, output rs, output [7:0] db);
  reg [7:0] boot = 50;
  reg [5:0] count = 0;
  always @(posedge clk) if (boot != 0) boot <= boot - 1; else if (count < 40) count <= count + 1;
  assign e = count[2:0] == 2;
  assign {rs, db} = count < 8 ? 9'h038 : count < 16 ? 9'h00C : count < 24 ? 9'h001
                  : count < 32 ? {1'b1, text[15:8]} : {1'b1, text[7:0]};
endmodule
";

/// A module that has `WRITER` write `text`, an expression.
fn showing(name: &str, text: &str, declarations: &str) -> String {
    format!(
        "module {name} (input clk_1khz, output lcd_e, output lcd_rs, output [7:0] lcd_data);
  {declarations}
  writer w (clk_1khz, {text}, lcd_e, lcd_rs, lcd_data);
endmodule
"
    )
}

/// Runs under Icarus, which has no build to wait for.
fn run(test_dir: &TestDir, arguments: &[&str]) -> RunOutput {
    test_dir.run(&[&["run", "--sim", "icarus"], arguments].concat())
}

/// The first row that `arguments` leave on the screen.
#[track_caller]
fn shown(test_dir: &TestDir, arguments: &[&str]) -> String {
    run(test_dir, arguments).exits(0).screen()[0].into()
}

/// Runs one file for an instant, to see what is inferred.
fn look(source: &str, flags: &[&str]) -> RunOutput {
    run(
        TestDir::new().write("top.sv", source),
        &[&["top.sv", "--for", "1us"], flags].concat(),
    )
}

impl RunOutput {
    #[track_caller]
    fn inference(&self, what: &str, field: &str) -> &str {
        let found = self.report["inferred"]
            .as_array()
            .into_iter()
            .flatten()
            .find(|found| found["what"] == what);
        found.unwrap_or_else(|| panic!("no {what} in\n{}{}", self.stdout, self.stderr))[field]
            .as_str()
            .unwrap()
    }

    #[track_caller]
    fn inferred(&self, what: &str) -> &str {
        self.inference(what, "value")
    }

    fn caveats(&self) -> String {
        self.report["caveats"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|caveat| caveat.as_str().unwrap())
            .collect()
    }

    /// Asserts that the design could not be judged, and that the error holds each of `parts`.
    #[track_caller]
    fn refused(self, parts: &[&str]) {
        let ran = self.exits(2);
        let error = ran.report["error"].as_str().unwrap_or(&ran.stderr);
        for part in parts {
            assert!(error.contains(part), "no {part:?} in\n{error}");
        }
    }
}
