use crate::look;

fn module(ports: &str, body: &str) -> String {
    format!("module top (input clk, {ports});\n{body}\nendmodule")
}

#[test]
fn names_widths_and_directions_give_the_pins() {
    for (ports, pins) in [
        (
            "output e, rs, rw, output [7:0] db",
            "E=e RS=rs R/W=rw DB7-0=db[7:0]",
        ),
        (
            "output oLCD_EN, oLCD_RS, inout [7:0] ioLCDdata",
            "E=oLCD_EN RS=oLCD_RS R/W=0 DB7-0=ioLCDdata[7:0]",
        ),
        (
            "output habilita, RS_salida, r_w, output [7:4] datos",
            "E=habilita RS=RS_salida R/W=r_w DB7-4=datos[7:4]",
        ),
        (
            "output enable_out, register_select_out, read_write_out, inout [0:7] data_bus",
            "E=enable_out RS=register_select_out R/W=read_write_out DB7-0=data_bus[0:7]",
        ),
        (
            "output lcd_e, lcd_data_high_cmd_low, lcd_read_high_write_low, output [7:0] lcd_data",
            "E=lcd_e RS=lcd_data_high_cmd_low R/W=lcd_read_high_write_low DB7-0=lcd_data[7:0]",
        ),
        (
            "output OE, RS, d4, d5, d6, d7",
            "E=OE RS=RS R/W=0 DB7-4=d7,d6,d5,d4",
        ),
        (
            "output lcd_e, lcd_rs, lcd_4, lcd_5, lcd_6, lcd_7",
            "E=lcd_e RS=lcd_rs R/W=0 DB7-4=lcd_7,lcd_6,lcd_5,lcd_4",
        ),
        (
            "output sf_e, e, rs, rw, d, c, b, a",
            "E=e RS=rs R/W=rw DB7-4=d,c,b,a",
        ),
        (
            "output e, rs, output [15:0] SF_D",
            "E=e RS=rs R/W=0 DB7-4=SF_D[11:8]",
        ),
        (
            "output e, rs, lcd_enable, output [7:0] display, lcd_count, data",
            "E=e RS=rs R/W=0 DB7-0=data[7:0]",
        ),
        (
            "output e, rs, output [7:0] count, lcd_byte",
            "E=e RS=rs R/W=0 DB7-0=lcd_byte[7:0]",
        ),
        (
            "output e, rs, output [7:0] leds, q",
            "E=e RS=rs R/W=0 DB7-0=q[7:0]",
        ),
        (
            "input rs, input [7:0] data, output uart_en, sram_rw, lcd_on, lcd_en, lcd_rs, \
             output [7:0] sram_d, lcd_d",
            "E=lcd_en RS=lcd_rs R/W=0 DB7-0=lcd_d[7:0]",
        ),
        (
            "input [7:0] data_in, output e, rs, rw, output [7:0] data_out",
            "E=e RS=rs R/W=rw DB7-0=data_out[7:0]",
        ),
        (
            "input [7:0] db_i, output e, rs, rw, db_oe_n, output [7:0] db_o",
            "E=e RS=rs R/W=rw DB7-0=db_o[7:0], read on db_i[7:0], driven while db_oe_n is low",
        ),
    ] {
        assert_eq!(look(&module(ports, ""), &[]).inferred("pins"), pins);
    }
}

#[test]
fn the_lcds_bus_is_preferred_to_a_processors_and_the_other_is_named() {
    let ran = look(
        &module(
            "output ena, rs, inout [7:0] data_bus, output [7:0] data_lcd",
            "",
        ),
        &[],
    );
    assert!(
        ran.inferred("pins").ends_with("=data_lcd[7:0]"),
        "{}",
        ran.stdout
    );
    assert!(
        ran.inference("pins", "evidence")
            .contains("`data_bus` would fit DB too"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_constant_output_is_not_e_if_another_fits() {
    let source = module(
        "output lcd_e, lcd_en, lcd_rs, output [7:0] db",
        "assign lcd_e = 1; assign lcd_en = clk;",
    );
    assert!(look(&source, &[]).inferred("pins").starts_with("E=lcd_en "));
}

#[test]
fn a_connectors_bits_are_traced_to_the_drivers_names() {
    let body = "wire [7:0] w; driver d (clk, GPIO[6], GPIO[2], GPIO[4], w); \
        assign GPIO[17:14] = w[7:4], LED = w;";
    let ran = look(
        &(DRIVER.to_owned() + &module("output [7:0] LED, inout [35:0] GPIO", body)),
        &[],
    );
    assert_eq!(
        ran.inferred("pins"),
        "E=GPIO[6] RS=GPIO[2] R/W=GPIO[4] DB7-4=GPIO[17:14]"
    );

    // The board follows the top's names, so a crossed pair must stay crossed.
    let crossed = module(
        "output lcd_e, lcd_rs, output [7:0] lcd_d",
        "driver d (clk, lcd_rs, lcd_e, , lcd_d);",
    );
    assert!(
        look(&(DRIVER.to_owned() + &crossed), &[])
            .inferred("pins")
            .starts_with("E=lcd_e RS=lcd_rs")
    );
}

#[test]
fn two_readings_are_both_listed() {
    let source = module("output e, rs, output [7:0] data, datos", "");
    look(&source, &[]).refused(&["--pin db=data[7:0] or --pin db=datos[7:0]"]);
    assert!(
        look(&source, &["--pin", "db=datos"])
            .inferred("pins")
            .ends_with("datos[7:0]")
    );
}

#[test]
fn flags_take_bits_slices_lists_and_ties() {
    let source = module("input go, output [7:0] JA, output [6:4] JB", "");
    look(&source, &[]).refused(&["--pin rs=NAME --pin e=NAME", "JB[6:4]"]);
    let with = |flags: &[&str]| {
        let flags = ["e=jb(6)", "rs=JB[4]"]
            .iter()
            .chain(flags)
            .flat_map(|flag| ["--pin", flag]);
        look(&source, &flags.collect::<Vec<_>>())
    };
    assert_eq!(
        with(&["db=JA(3 downto 0)", "rw=0"]).inferred("pins"),
        "E=JB[6] RS=JB[4] R/W=0 DB7-4=JA[3:0]"
    );
    assert!(
        with(&["db=JA[0],JA[2],JA[4],JA[6]"])
            .inferred("pins")
            .ends_with("DB7-4=JA[0],JA[2],JA[4],JA[6]")
    );
    assert!(
        with(&["db=JA", "db0=1"])
            .inferred("pins")
            .ends_with("JA[1],1")
    );
    with(&["db=JA[2:0]"]).refused(&["3 bits, and the bus has 8 or 4"]);
    with(&["rw=JB[3]"]).refused(&["JB[3] is out of range", "[6:4]"]);
    with(&["rw=JB[4]"]).refused(&["JB[4] to two pins"]);
    with(&["rw=go"]).refused(&["`go` is an input"]);
    with(&["db=JAA"]).refused(&["did you mean `JA`"]);
}

const DRIVER: &str = "module driver (input clk, output reg en, rs, rw, output reg [7:0] data);
  always @(posedge clk) {en, rs, rw, data} <= {en, rs, rw, data} + 1;
endmodule\n";
/// Logic that has nothing to do with the LCD.
const BLINKER: &str = "reg [7:0] blink; always @(posedge clk) blink <= blink + 1;";

/// Asserts the pins of a top that may hold `driver`, and which of them the verdict calls a guess.
#[track_caller]
fn assert_pins(ports: &str, body: &str, pins: &str, guess: Option<&str>) {
    let source = DRIVER.to_owned() + &module(ports, &format!("{BLINKER} {body}"));
    let ran = look(&source, &["--top", "top", "--clock", "1kHz"]);
    assert_eq!(ran.inferred("pins"), pins, "{body}");
    let caveats = ran.caveats();
    let guessed = caveats.split_once(" is a guess").map(|(pin, _)| pin);
    assert_eq!(guessed, guess, "{body}: {caveats}");
}

#[test]
fn a_drivers_own_pins_overrule_the_names_of_ports_that_it_does_not_feed() {
    assert_pins(
        "output e, rs, output [7:0] data, p",
        "driver d (clk, e, rs, , p); assign data = blink;",
        "E=e RS=rs R/W=0 DB7-0=p[7:0]",
        Some("DB"),
    );
    assert_pins(
        "output en, pulse, rs, output [7:0] db",
        "driver d (clk, pulse, rs, , db); assign en = blink[7];",
        "E=pulse RS=rs R/W=0 DB7-0=db[7:0]",
        Some("E"),
    );
    assert_pins(
        "output e, rs, a0, rw, dir, output [7:0] db",
        "driver d (clk, e, a0, dir, db); assign {rs, rw} = blink;",
        "E=e RS=a0 R/W=dir DB7-0=db[7:0]",
        Some("RS"),
    );
    // Lamps that are lit by a low level.
    assert_pins(
        "output e, rs, output [7:0] dout, p",
        "driver d (clk, e, rs, , p); assign dout = ~p;",
        "E=e RS=rs R/W=0 DB7-0=p[7:0]",
        None,
    );
}

#[test]
fn a_port_that_says_lcd_stays_the_pin_even_if_it_was_not_wired() {
    assert_pins(
        "output lcd_e, lcd_rs, output [7:0] lcd_db, p",
        "driver d (clk, lcd_e, lcd_rs, , p); assign lcd_db = 0;",
        "E=lcd_e RS=lcd_rs R/W=0 DB7-0=lcd_db[7:0]",
        Some("DB"),
    );
}

#[test]
fn in_one_module_the_pins_share_their_registers() {
    let steps = "reg [3:0] step; always @(posedge clk) if (blink == 0) step <= step + 1;";
    assert_pins(
        "output e, rs, output [7:0] dout, p",
        &format!("{steps} assign e = step[0], rs = step > 7, p = step * 3, dout = blink;"),
        "E=e RS=rs R/W=0 DB7-0=p[7:0]",
        None,
    );
    assert_pins(
        "output e, rs, output [7:0] dout, p",
        &format!("{steps} assign e = step[0], rs = step > 7, p = step * 3, dout = step + 1;"),
        "E=e RS=rs R/W=0 DB7-0=dout[7:0]",
        Some("DB"),
    );
    let steps = "reg [3:0] step; always @(posedge clk) step <= step + 1;";
    assert_pins(
        "output en, strobe, rs, output [7:0] db",
        &format!("{steps} assign strobe = step[0], rs = step > 7, db = step * 3, en = blink[7];"),
        "E=strobe RS=rs R/W=0 DB7-0=db[7:0]",
        Some("E"),
    );
    assert_pins(
        "output e, rs, rw, output [7:0] db, count",
        &format!(
            "{steps} assign e = step[0], rs = step > 7, db = step * 3, count = step, rw = blink[7];"
        ),
        "E=e RS=rs R/W=0 DB7-0=db[7:0]",
        Some("RW"),
    );
}
