use crate::{driver, good, hasty, test_dir_with, verdicts};

const SUITE: &str = "[[case]]\nname = 'lab'\nrun = '.'\nsim = 'icarus'\nfor = '70ms'\ntimeout = '8s'\nexpect = ['Hola']\n";

#[test]
fn a_submission_that_misbehaves_costs_only_its_own_row() {
    let test_dir = test_dir_with(SUITE);
    let with = |extra: &str| driver("Hola", 3000, extra);
    let flood = "for (i = 0; i < 20; i = i + 1) $fdisplay(f, \"%0200d\", 0);";
    for (name, source) in [
        ("ana", good("Hola")),
        ("crashes", with("always @(posedge lcd_e) $fatal(1);")),
        ("does not compile", "module lcd (;".into()),
        (
            "fills the disk",
            with(&format!(
                "integer i, f; initial f = $fopen(\"big.txt\"); always @(posedge clk_1mhz) {flood}"
            )),
        ),
        (
            "floods",
            with(&format!(
                "integer i, f = 1; always @(posedge lcd_e) repeat (100) {flood}"
            )),
        ),
        (
            "hangs",
            with("reg spin = 0; always @(posedge lcd_e) while (1) spin = !spin;"),
        ),
        ("hasty", hasty("Hola")),
        (
            "scribbles",
            with(
                "integer f; initial begin f = $fopen(\"lcd.v\"); $fdisplay(f, \"gone\"); $fclose(f); end",
            ),
        ),
    ] {
        test_dir.write(&format!("handed in/{name}/lcd.v"), source);
    }
    test_dir
        .write("handed in/zoe.v", good("Hola"))
        .write("handed in/.DS_Store", "");
    let before = test_dir.read("handed in/scribbles/lcd.v");
    let ran = test_dir
        .run(&["test", "--submissions", "handed in", "--file-limit", "2"])
        .exits(1);
    assert_eq!(
        verdicts(&ran),
        [
            "ana: pass",
            "crashes: error",
            "does not compile: error",
            "fills the disk: error",
            "floods: pass",
            "hangs: error",
            "hasty: fail",
            "scribbles: pass",
            "zoe.v: pass"
        ],
        "{}",
        ran.stdout
    );
    assert!(ran.stdout.len() < 5_000);
    assert_eq!(test_dir.read("handed in/scribbles/lcd.v"), before);
    assert!(!test_dir.path("handed in/fills the disk/big.txt").exists());
    assert_eq!(test_dir.read("lcdsim-out/results.csv").lines().count(), 10);
    let gallery = test_dir.read("lcdsim-out/report.html");
    assert_eq!(gallery.matches("<article").count(), 9);
    assert!(
        gallery.contains("<b>write-while-busy</b>")
            && gallery.contains("cases/hasty-lab/report.html")
    );
}

#[test]
fn a_submission_that_takes_too_much_memory_is_stopped() {
    let test_dir = test_dir_with(SUITE);
    let hoard = "reg [31:0] hoard [0:99999999]; initial hoard[5] = 1; always @(posedge lcd_e) $display(hoard[step]);";
    test_dir
        .write("in/greedy/lcd.v", driver("Hola", 3000, hoard))
        .write("in/modest/lcd.v", good("Hola"));
    let ran = test_dir
        .run(&["test", "--submissions", "in", "--memory-limit", "1200"])
        .exits(1);
    assert_eq!(verdicts(&ran), ["greedy: error", "modest: pass"]);
}

#[test]
fn names_and_lcd_text_stay_text() {
    let test_dir = test_dir_with("[[case]]\nname = '@lab'\nreference = '.'\n");
    for name in ["=1+1", "007", "-2", "<img src=x>", "Muñoz, \"Ana\""] {
        test_dir.write(&format!("in/{name}"), "init\ntext \"=2+2<script>\"\n");
    }
    test_dir.run(&["test", "--submissions", "in"]).exits(0);
    let sheet = test_dir.read("lcdsim-out/results.csv");
    let starts = [
        "\u{FEFF}\"submission\"",
        "\"'-2\"",
        "\"'007\"",
        "\"'<img src=x>\"",
        "\"'=1+1\"",
        "\"Muñoz, \"\"Ana\"\"\"",
    ];
    assert_eq!(sheet.lines().count(), starts.len());
    assert!(
        sheet
            .lines()
            .zip(starts)
            .all(|(line, start)| line.starts_with(start)),
        "{sheet}"
    );
    assert!(
        sheet.contains(",\"'@lab\",\"pass\",\"\",\"\",\"|=2+2<script>    ||                |\","),
        "{sheet}"
    );
    let gallery = test_dir.read("lcdsim-out/report.html");
    assert!(
        !gallery.contains("<script")
            && !gallery.contains("<img src=x")
            && gallery.contains("&lt;img src=x&gt;")
    );
}

#[test]
fn the_sheet_says_where_a_verdict_rests_on_an_assumed_clock() {
    let test_dir = test_dir_with("[[case]]\nrun = '.'\nsim = 'icarus'\nfor = '2ms'\n");
    test_dir.write("in/ana/lcd.v", good("Hola").replace("clk_1mhz", "clk"));
    test_dir.run(&["test", "--submissions", "in"]).exits(1);
    assert!(
        test_dir
            .read("lcdsim-out/results.csv")
            .contains("50 MHz was assumed")
    );
}

#[test]
fn the_teachers_own_files_are_found_beside_the_suite() {
    let suite = "[[case]]\nrun = ['{submission}/lcd.v', 'bench.v']\ntop = 'bench'\nsim = 'icarus'\nfor = '70ms'\nprofile = 'slow.toml'\n";
    let test_dir = test_dir_with(suite);
    let bench = "`timescale 1ns/1ps\nmodule bench; reg clk = 0; always #500 clk = !clk; wire lcd_e, lcd_rs; wire [7:0] lcd_data;\n\
        lcd dut (clk, lcd_e, lcd_rs, lcd_data); endmodule\n";
    test_dir
        .write("bench.v", bench)
        .write("slow.toml", "[execution]\nclear = '2.5 ms'\n");
    test_dir
        .write("in/patient/lcd.v", good("Hola"))
        .write("in/usual/lcd.v", driver("Hola", 2200, ""));
    assert_eq!(
        verdicts(&test_dir.run(&["test", "--submissions", "in"]).exits(1)),
        ["patient: pass", "usual: fail"]
    );
}
