//! `lcdsim test` and `lcdsim init`, and what every command leaves for CI.

#[path = "../common/mod.rs"]
mod common;

mod cases;
mod ci_output;
mod grading;
mod init;
mod interruption;
mod out_folder;
mod quoted_text;
mod spreadsheet;
mod submissions;

use common::{RunOutput, TestDir};

/// A 1 MHz driver that writes `text` after waiting `clear_wait` µs for Clear. `extra` goes into its
/// module.
fn driver(text: &str, clear_wait: u32, extra: &str) -> String {
    let words: Vec<u32> = [0x38, 0x0C, 0x06, 0x01]
        .into_iter()
        .chain(text.bytes().map(|byte| 0x100 + u32::from(byte)))
        .collect();
    let table: String = words
        .iter()
        .enumerate()
        .map(|(step, word)| format!("      {step}: word = {word};\n"))
        .collect();
    let steps = words.len();
    format!(
        "module lcd (input clk_1mhz, output reg lcd_e = 0, output lcd_rs, output [7:0] lcd_data);
  reg [8:0] word;
  reg [7:0] step = 0;
  reg [1:0] phase = 0;
  reg [15:0] timer = 45000;
  always @* begin
    case (step)
{table}      default: word = 0;
    endcase
  end
  assign {{lcd_rs, lcd_data}} = word;
  always @(posedge clk_1mhz)
    if (timer != 0) timer <= timer - 1;
    else if (step < {steps}) begin
      phase <= phase + 1;
      lcd_e <= phase == 1;
      if (phase == 2) timer <= word == 1 ? {clear_wait} : 1000;
      if (phase == 3) step <= step + 1;
    end
  {extra}
endmodule
"
    )
}

fn good(text: &str) -> String {
    driver(text, 3000, "")
}

/// A driver whose wait after Clear is too short, so that it loses its first character.
fn hasty(text: &str) -> String {
    driver(text, 1000, "")
}

/// Each case's name and verdict.
fn verdicts(ran: &RunOutput) -> Vec<String> {
    let cases = ran.report["cases"].as_array().unwrap().iter();
    cases
        .map(|case| {
            format!(
                "{}: {}",
                case["submission"]
                    .as_str()
                    .or(case["name"].as_str())
                    .unwrap(),
                case["verdict"].as_str().unwrap()
            )
        })
        .collect()
}

fn test_dir_with(suite: &str) -> TestDir {
    let test_dir = TestDir::new();
    test_dir.write("lcdsim.toml", suite);
    test_dir
}
