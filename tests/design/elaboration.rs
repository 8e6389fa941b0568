use crate::common::{RunOutput, TestDir};
use crate::{WRITER, run, showing, shown};

fn test_dir(top: String) -> TestDir {
    let test_dir = TestDir::new();
    test_dir.write("writer.v", WRITER).write("top.v", top);
    test_dir
}

fn without_verilator(test_dir: &TestDir, arguments: &[&str]) -> RunOutput {
    test_dir.finish(
        test_dir
            .command()
            .env("VERILATOR_ROOT", test_dir.path("none"))
            .args(["run", "--sim", "icarus"])
            .args(arguments),
    )
}

#[test]
fn a_v_file_may_use_systemverilog_or_its_keywords_as_names() {
    assert_eq!(
        shown(
            &test_dir(showing(
                "top",
                "t",
                "logic [15:0] t; always_comb t = \"ok\";"
            )),
            &["."]
        ),
        "ok"
    );
    assert_eq!(
        shown(
            &test_dir(showing("top", "var", "wire [15:0] var = \"ok\";")),
            &["."]
        ),
        "ok"
    );
    // The slip is what is reported, and not the name.
    run(
        &test_dir(showing("top", "var", "wire [15:0] var;\nwire = ;")),
        &["."],
    )
    .refused(&["top.v:3"]);
}

#[test]
fn what_fpga_tools_let_pass_runs_under_verilator() {
    let top = "module top #(parameter A = 8'h16F, B = 8'd363) (input clk_1khz,
  output lcd_e, lcd_rs, // each is declared again
  output [7:0] lcd_data,);
  wire lcd_e, lcd_rs; wire [7:0] byte_out; reg [7:0] lcd_data = 0;
  always @* lcd_data = byte_out;
  writer (clk_1khz, {A, B}, lcd_e, lcd_rs, byte_out);
endmodule";
    assert_eq!(
        test_dir(top.into())
            .run(&["run", ".", "--sim", "verilator"])
            .exits(0)
            .screen()[0],
        "ok"
    );
}

#[test]
fn a_long_chain_of_else_if_is_no_trouble() {
    let chain: String = (0..300)
        .map(|step| format!("if (n == {step}) t = \"ok\" + {step}; else "))
        .collect();
    let body = format!("reg [8:0] n = 0; reg [15:0] t; always @(posedge clk_1khz) {chain} t = 0;");
    let ran = run(&test_dir(showing("top", "t", &body)), &["."]).exits(0);
    assert_eq!(ran.screen()[0], "ok");
    // Only Verilator's tree gives the line.
    assert!(
        ran.inference("clock", "evidence").contains("writer.v:5"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_vendor_primitive_is_named_only_if_it_is_used() {
    let rom = "altsyncram #(.width_a(16)) rom (.clock0(clk_1khz), .q_a(t));";
    let test_dir = test_dir(showing(
        "top",
        "t",
        &format!("wire [15:0] t;\n`ifdef BOARD\n{rom}\n`else\nassign t = \"ok\";\n`endif"),
    ));
    assert_eq!(shown(&test_dir, &["."]), "ok");
    run(&test_dir, &[".", "-D", "BOARD"]).refused(&["`altsyncram` (top.v:4)", "altera_mf.v"]);
    test_dir.write(
        "model.v",
        "module altsyncram #(parameter width_a = 1) (input clock0, output [15:0] q_a); \
         assign q_a = \"hi\"; endmodule",
    );
    assert_eq!(shown(&test_dir, &[".", "-D", "BOARD"]), "hi");
}

#[test]
fn icarus_elaborates_where_there_is_no_verilator() {
    let test_dir = test_dir(
        "module top #(parameter CLK_HZ = 1000) (input [1:0] KEY, input c, output [9:0] J);
  wire stop = ~KEY[1]; wire [7:0] w; reg [15:0] t = 0;
  always @(posedge c or posedge stop) if (stop) t <= \"ok\"; else t <= t;
  writer u (c, t, J[0], J[1], w);
  assign J[9:2] = w;
endmodule"
            .into(),
    );
    let ran = without_verilator(&test_dir, &["."]).exits(0);
    assert_eq!(ran.inferred("pins"), "E=J[0] RS=J[1] R/W=0 DB7-0=J[9:2]");
    assert_eq!(
        (ran.inferred("clock"), ran.inferred("reset")),
        ("c at 1 kHz", "KEY[1], active low")
    );
    assert_eq!(ran.screen()[0], "ok");
    without_verilator(
        test_dir.write("top.v", showing("top", "t", "wire = ;")),
        &["."],
    )
    .refused(&["Icarus", "top.v:2"]);
}
