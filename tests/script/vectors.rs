//! The two readers in `docs/scripts.md` play `vectors.txt` into the bundled HDL LCDs.

use std::process::Command;

use crate::common::{TestDir, repo};
use crate::{from_the_docs, reference};

/// The wait is longer than 32 bits of nanoseconds.
const SCRIPT: &str =
    "init\ntext \"Hola\"\npoll every 9us\nwait 5s\ngoto 1 2\nread data\ngoto 2 1\ntext \"Mundo\"";

const VERILOG_BENCH: &str = r#"
module bench;
  wire e, rs, rw;
  wire [7:0] db;
  lcd_vectors player (e, rs, rw, db);
  lcdsim_hd44780 lcd (e, rs, rw, db);
  initial #(64'd6_000_000_000_000) $display("|%s|%s|", lcd.line1, lcd.line2);
endmodule
"#;

const VHDL_BENCH: &str = "
library ieee;
use ieee.std_logic_1164.all;
entity bench is end;
architecture test of bench is
  signal e, rs, rw : std_logic;
  signal db : std_logic_vector(7 downto 0);
begin
  player : entity work.lcd_vectors port map (e, rs, rw, db);
  lcd : entity work.lcdsim_hd44780 port map (e, rs, rw, db);
end;
";

/// Whether `line` succeeded in the folder of the vectors, and what it printed.
fn tool(test_dir: &TestDir, line: &str) -> (bool, String) {
    let words: Vec<&str> = line.split(' ').collect();
    let output = Command::new(words[0])
        .args(&words[1..])
        .current_dir(test_dir.path("lcdsim-out"))
        .output()
        .expect(line);
    (
        output.status.success(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into(),
    )
}

/// Plays both widths, and then a table with one wrong answer. Gives what the good runs printed.
fn play(extension: &str, bench: &str, build: &str, run: &str) -> [String; 2] {
    ["8", "4"].map(|bus| {
        let test_dir = TestDir::new();
        reference(&test_dir, SCRIPT, &["--bus", bus]).exits(0);
        test_dir.write(&format!("lcdsim-out/bench.{extension}"), bench);
        test_dir.write(
            &format!("lcdsim-out/lcd.{extension}"),
            std::fs::read(repo(&format!("hdl/lcdsim_hd44780.{extension}"))).unwrap(),
        );
        assert_eq!(tool(&test_dir, build), (true, String::new()));
        let (passed, printed) = tool(&test_dir, run);
        assert!(passed, "{printed}");

        // The read of 'o', 0x6F.
        let vectors = test_dir.read("lcdsim-out/vectors.txt");
        test_dir.write(
            "lcdsim-out/vectors.txt",
            vectors.replace("ZZZZZZZZ 0110", "ZZZZZZZZ 0111"),
        );
        let (passed, complaint) = tool(&test_dir, run);
        assert!(!passed && complaint.contains("read"), "{complaint}");
        printed
    })
}

#[test]
fn the_verilog_reader_plays_the_table() {
    let bench = from_the_docs("verilog") + VERILOG_BENCH;
    for printed in play(
        "v",
        &bench,
        "iverilog -o bench lcd.v bench.v",
        "vvp -n bench",
    ) {
        assert_eq!(printed, "|Hola            |Mundo           |\n");
    }
}

#[test]
fn the_vhdl_reader_plays_the_table_as_2008_and_as_93() {
    let reader = from_the_docs("vhdl");
    let older = reader.replace(
        "use std.textio.all;",
        "use std.textio.all;\nuse ieee.std_logic_textio.all;",
    );
    for (reader, flags) in [(reader, "--std=08"), (older, "--std=93 -fsynopsys")] {
        let (build, run) = (
            format!("ghdl -a {flags} lcd.vhd bench.vhd"),
            format!("ghdl -r {flags} bench"),
        );
        assert_eq!(play("vhd", &(reader + VHDL_BENCH), &build, &run), ["", ""]);
    }
}
