//! `lcdsim export-hdl`.

use std::process::Command;

use super::common::Desk;

fn exported() -> (Desk, String) {
    let desk = Desk::new();
    let printed = desk.run(&["export-hdl", "my lab"]).exits(0).stdout;
    (desk, printed)
}

#[test]
fn the_printed_commands_run_the_example() {
    let (desk, printed) = exported();
    for tool in ["iverilog", "ghdl"] {
        let line = printed
            .lines()
            .map(str::trim)
            .find(|line| line.starts_with(tool))
            .unwrap();
        let output = Command::new("sh")
            .args(["-c", line])
            .current_dir(desk.path("my lab"))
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
            said.contains("|Hola Mundo      |") || desk.read("my lab/demo.vcd").contains(&bits),
            "{said}"
        );
    }
}

#[test]
fn a_changed_file_is_replaced_only_on_request() {
    let (desk, _) = exported();
    desk.run(&["export-hdl", "my lab"]).exits(0);
    desk.write("my lab/lcd_hello.v", "// mine");
    std::fs::remove_file(desk.path("my lab/demo_tb.v")).unwrap();

    let refused = desk.run(&["export-hdl", "my lab"]).exits(2);
    assert!(
        refused.stderr.contains("lcd_hello.v") && refused.stderr.contains("--force"),
        "{}",
        refused.stderr
    );
    assert!(
        desk.read("my lab/lcd_hello.v") == "// mine" && !desk.path("my lab/demo_tb.v").exists()
    );

    desk.run(&["export-hdl", "my lab", "--force"]).exits(0);
    assert!(
        desk.read("my lab/lcd_hello.v").contains("module lcd_hello")
            && desk.path("my lab/demo_tb.v").exists()
    );
}

#[test]
fn a_file_is_no_folder() {
    let desk = Desk::new();
    desk.write("notes", "mine");
    assert!(
        desk.run(&["export-hdl", "notes"])
            .exits(2)
            .stderr
            .contains("cannot write notes")
    );
    assert_eq!(desk.read("notes"), "mine");
}

#[test]
fn conform_finds_the_lcd_in_the_exported_folder() {
    let (desk, _) = exported();
    desk.write("hola.lcd", "init\ntext \"Hola\"");
    let ran = desk
        .run(&["conform", "my lab", "--sim", "ghdl", "--replay", "hola.lcd"])
        .exits(0);
    assert!(
        ran.report["subject"]
            .as_str()
            .unwrap()
            .starts_with("lcdsim_hd44780 under GHDL")
    );
}
