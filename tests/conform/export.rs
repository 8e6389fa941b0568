//! `lcdsim export-hdl`.

use std::process::Command;

use super::common::TestDir;

fn exported() -> (TestDir, String) {
    let test_dir = TestDir::new();
    let printed = test_dir.run(&["export-hdl", "my lab"]).exits(0).stdout;
    (test_dir, printed)
}

#[test]
fn the_printed_commands_run_the_example() {
    let (test_dir, printed) = exported();
    for tool in ["iverilog", "ghdl"] {
        let line = printed
            .lines()
            .map(str::trim)
            .find(|line| line.starts_with(tool))
            .unwrap();
        let output = Command::new("sh")
            .args(["-c", line])
            .current_dir(test_dir.path("my lab"))
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success() && !said.contains("error"), "{said}");
        // VHDL-93 cannot reach into the LCD to print its lines, so there they are in the waveform.
        let bits: String = "Hola Mundo      "
            .bytes()
            .map(|code| format!("{code:08b}"))
            .collect();
        assert!(
            said.contains("|Hola Mundo      |") || test_dir.read("my lab/demo.vcd").contains(&bits),
            "{said}"
        );
    }
}

#[test]
fn a_changed_file_is_replaced_only_on_request() {
    let (test_dir, _) = exported();
    test_dir.run(&["export-hdl", "my lab"]).exits(0);
    test_dir.write("my lab/lcd_hello.v", "// mine");
    std::fs::remove_file(test_dir.path("my lab/demo_tb.v")).unwrap();

    let refused = test_dir.run(&["export-hdl", "my lab"]).exits(2);
    assert!(
        refused.stderr.contains("lcd_hello.v") && refused.stderr.contains("--force"),
        "{}",
        refused.stderr
    );
    assert!(
        test_dir.read("my lab/lcd_hello.v") == "// mine"
            && !test_dir.path("my lab/demo_tb.v").exists()
    );

    test_dir.run(&["export-hdl", "my lab", "--force"]).exits(0);
    assert!(
        test_dir
            .read("my lab/lcd_hello.v")
            .contains("module lcd_hello")
            && test_dir.path("my lab/demo_tb.v").exists()
    );
}

#[test]
fn a_file_is_no_folder() {
    let test_dir = TestDir::new();
    test_dir.write("notes", "mine");
    assert!(
        test_dir
            .run(&["export-hdl", "notes"])
            .exits(2)
            .stderr
            .contains("cannot write notes")
    );
    assert_eq!(test_dir.read("notes"), "mine");
}

#[test]
fn conform_finds_the_lcd_in_the_exported_folder() {
    let (test_dir, _) = exported();
    test_dir.write("hola.lcd", "init\ntext \"Hola\"");
    let ran = test_dir
        .run(&["conform", "my lab", "--sim", "ghdl", "--replay", "hola.lcd"])
        .exits(0);
    assert!(
        ran.report["subject"]
            .as_str()
            .unwrap()
            .starts_with("lcdsim_hd44780 under GHDL")
    );
}
