use crate::board::bundled;
use crate::flags::Flags;
use crate::tools::Cancellation;

/// The undriven nets and the net with two drivers, in a top with `body`.
fn faults_of(body: &str) -> (String, String) {
    let source = format!(
        "module top(input clk, input [7:0] in, output lcd_e, lcd_rs, output [7:0] lcd_db,
                    output reg led);
           reg [7:0] n = 0, r; wire [7:0] w; integer i;
           always @(posedge clk) n <= n + 1;
           assign lcd_e = n[2], lcd_rs = n[3];
           {body}
         endmodule
         module hold(input clk, rst, input [7:0] d, output reg [7:0] q, output low, spare);
           always @(posedge clk) q <= rst ? 0 : d;
           assign low = 0;
         endmodule
         module buffer(input on, input [7:0] d, output [7:0] q); assign q = on ? d : 'z; endmodule"
    );
    let flags = Flags {
        top: Some("top".into()),
        ..Flags::default()
    };
    let plan = bundled::plan_of(&[("top.v", &source)], &flags, &Cancellation::start(None));
    let faults = plan.unwrap().net_faults;
    let undriven = faults.undriven_names().join(" ");
    let conflict = match faults.conflict {
        Some(found) if found.may_affect_lcd => found.net,
        Some(found) => format!("{}, aside", found.net),
        None => String::new(),
    };
    (undriven, conflict)
}

#[test]
fn a_net_is_undriven_if_its_value_is_passed_on_to_a_pin() {
    for (body, undriven) in [
        ("assign lcd_db[7:1] = n;", "`lcd_db[0]`"),
        ("always @(posedge clk) r <= w; assign lcd_db = r;", "`w`"),
        ("hold h(.clk(clk), .q(lcd_db));", "`h.d`"),
        (
            "hold h(.clk(clk), .spare(lcd_db[7])); assign lcd_db[6:0] = n;",
            "`h.spare`",
        ),
        (
            "wire [7:0] a [4:1], b [0:1][2:3]; reg [7:0] m [0:3];
             assign a[1] = 1, a[4][6:0] = n, b[0][2] = n, b[0][3] = 2, b[1][3] = 3;
             hold h(.clk(clk), .d(n), .q(a[2])); always @(posedge clk) m[0] <= n;
             assign lcd_db = a[n] + b[n[0]][in] + m[n];",
            "`a[3]` `a[4][7]` `b[1][2]`",
        ),
        ("wire [7:0] a [0:1]; assign lcd_db = a[n];", "`a[0]` `a[1]`"),
        (
            "wire [1:32][7:0] a; assign a[1:30] = n, a[32][6:0] = n, lcd_db = a[n];",
            "`a[32][7]` `a[31]`",
        ),
        // An open reset, a lamp, the low half of a 4-bit bus, and an initial value.
        (
            "hold h(.clk(clk), .d(n), .q(lcd_db)); always @* led = w[0];",
            "",
        ),
        ("assign lcd_db[7:4] = n;", ""),
        (
            "reg [7:0] k = 65; initial r = 1; assign lcd_db = k + r;",
            "",
        ),
    ] {
        assert_eq!(faults_of(body), (undriven.into(), String::new()), "{body}");
    }
}

#[test]
fn two_drivers_conflict_only_where_an_fpga_tool_refuses_them() {
    let loops = "reg [7:0] s;
        always @(posedge clk) for (i = 0; i < 8; i = i + 1) r[i] <= n[7 - i];
        always @(posedge clk) for (i = 0; i < 8; i = i + 1) s[i] <= r[7 - i];
        assign lcd_db = s;";
    for (body, conflict) in [
        ("assign lcd_db = n; assign lcd_db[3] = in[0];", "lcd_db"),
        (
            "always @(posedge clk) r <= n; always @(posedge clk) if (in) r <= 0; assign lcd_db = r;",
            "r",
        ),
        (
            "always @* r = n; always @(posedge clk) r = in; assign lcd_db = r ? 1 : 2;",
            "r",
        ),
        (
            "hold a(.clk(clk), .d(n), .q(lcd_db)), b(.clk(clk), .d(in), .q(lcd_db));",
            "lcd_db",
        ),
        (
            "hold h(.clk(clk), .low(w[0])); assign w = 1, lcd_db = w;",
            "w",
        ),
        (
            "hold h(.clk(clk), .low(w[0])); assign w = 0, lcd_db = w;",
            "",
        ),
        (
            "always @(posedge clk) r[3:0] <= n; always @(posedge clk) r[7:4] <= in; assign lcd_db = r;",
            "",
        ),
        ("buffer a(n[0], n, lcd_db), b(!n[0], in, lcd_db);", ""),
        (
            "assign lcd_db = n; always @(posedge clk) led <= 0; always @(posedge clk) led <= 1;",
            "led, aside",
        ),
        ("assign lcd_db = 0; assign lcd_db = n;", "lcd_db"),
        (loops, ""),
        (
            "assign w[0] = n[0] ? 1'b0 : 1'bz, w[0] = in[0] ? 1'b0 : 1'bz, lcd_db = w[0];",
            "",
        ),
        ("tri1 up; assign lcd_db = n; assign lcd_db = in;", "lcd_db"),
        ("assign (weak0, weak1) lcd_db = n; assign lcd_db = in;", ""),
        ("tri1 [7:0] up; assign lcd_db = up;", ""),
    ] {
        assert_eq!(faults_of(body), (String::new(), conflict.into()), "{body}");
    }
}

#[test]
fn drivers_are_followed_into_tasks_and_the_words_of_a_memory() {
    for (first, second, conflict) in [
        ("m[1] <= n;", "m[1] <= in;", "m"),
        ("m[1][3:0] <= n;", "m[1][3] <= in;", "m"),
        ("m[1][3:0] <= n;", "m[1][7:4] <= in;", ""),
        ("m[1] <= n;", "m[2] <= in;", ""),
        ("m[n] <= n;", "m[in] <= in;", ""),
        ("for (int k = 0; k < 4; k++) m[k] <= 0;", "m[3] <= in;", "m"),
        (
            "for (i = 3; i >= 0; i = i - 1) m[i] <= 0;",
            "m[in] <= n;",
            "m",
        ),
        (
            "for (i = 0; i < 3; i = i + 1) m[i + 1] <= m[i];",
            "m[0] <= in;",
            "",
        ),
        (
            "for (i = 0; i < 4; i = i + 1) if (i > 0) m[i] <= n;",
            "m[0] <= in;",
            "",
        ),
        (
            "for (i = 0; i < 2; i = i + 1) m[n][4 * i +: 4] <= n;",
            "m[in] <= in;",
            "",
        ),
        ("clear;", "r <= in;", "r"),
        ("outer;", "clear;", "r"),
        ("give(r);", "r <= in;", "r"),
        ("clear; outer;", "m[0] <= r;", ""),
        ("count(r);", "count(m[0]);", ""),
    ] {
        let body = format!(
            "reg [7:0] m [0:3]; assign lcd_db = m[n] + r + i;
             task clear; r <= 0; endtask task outer; clear; endtask
             task give(output [7:0] o); o = 1; endtask
             task count(output [7:0] r); for (i = 0; i < 4; i = i + 1) r = in + i; endtask
             initial begin r = 0; i = 0; end
             always @(posedge clk) begin {first} end always @(negedge clk) {second}"
        );
        assert_eq!(faults_of(&body), (String::new(), conflict.into()), "{body}");
    }
}
