//! The common course boards. Add a pin only if two public sources agree on it.

pub struct CourseBoard {
    pub name: &'static str,
    /// How the names of its FPGAs start, in lower case.
    pub devices: &'static [&'static str],
    /// Each pin with its rate in hertz.
    pub oscillators: &'static [(&'static str, f64)],
    /// The pins of the push buttons that are 1 until they are pressed.
    pub buttons_high: &'static [&'static str],
    pub buttons_low: &'static [&'static str],
    /// The pin that switches the supply of the board's own LCD.
    pub lcd_power: Option<&'static str>,
    /// The pins of that LCD: E, RS, R/W, then DB0 to DB7. One that is not wired is empty.
    pub lcd_pins: &'static [&'static str],
    /// With DB7 on this pin, a design is taken to be for a variant of the board that wires all of DB.
    pub variant_db7: Option<&'static str>,
}

const BARE: CourseBoard = CourseBoard {
    name: "",
    devices: &[],
    oscillators: &[],
    buttons_high: &[],
    buttons_low: &[],
    lcd_power: None,
    lcd_pins: &[],
    variant_db7: None,
};

/// Of boards that fit equally, the first is named.
pub const BOARDS: [CourseBoard; 16] = [
    CourseBoard {
        name: "DE0",
        devices: &["ep3c16f484"],
        oscillators: &[("G21", 50e6)],
        buttons_high: &["H2", "G3", "F1"],
        ..BARE
    },
    CourseBoard {
        name: "DE0-CV",
        devices: &["5ceba4f23"],
        oscillators: &[("M9", 50e6)],
        buttons_high: &["U7", "W9", "M7", "M6", "P22"],
        ..BARE
    },
    CourseBoard {
        name: "DE0-Nano",
        devices: &["ep4ce22f17"],
        oscillators: &[("R8", 50e6)],
        buttons_high: &["J15", "E1"],
        ..BARE
    },
    CourseBoard {
        name: "DE1",
        devices: &["ep2c20f484"],
        oscillators: &[("L1", 50e6)],
        buttons_high: &["R22", "R21", "T22", "T21"],
        ..BARE
    },
    CourseBoard {
        name: "DE1-SoC",
        devices: &["5csema5f31"],
        oscillators: &[("AF14", 50e6)],
        buttons_high: &["AA14", "AA15", "W15", "Y16"],
        ..BARE
    },
    CourseBoard {
        name: "DE10-Lite",
        devices: &["10m50daf484"],
        oscillators: &[("N5", 10e6), ("P11", 50e6), ("N14", 50e6)],
        buttons_high: &["B8", "A7"],
        ..BARE
    },
    CourseBoard {
        name: "DE10-Nano",
        devices: &["5cseba6u23"],
        oscillators: &[("V11", 50e6)],
        buttons_high: &["AH17", "AH16"],
        ..BARE
    },
    CourseBoard {
        name: "DE2",
        devices: &["ep2c35f672"],
        oscillators: &[("N2", 50e6), ("D13", 27e6)],
        buttons_high: &["G26", "N23", "P23", "W26"],
        lcd_power: Some("L4"),
        lcd_pins: &[
            "K3", "K1", "K4", "J1", "J2", "H1", "H2", "J4", "J3", "H4", "H3",
        ],
        ..BARE
    },
    CourseBoard {
        name: "DE2-70",
        devices: &["ep2c70f896"],
        oscillators: &[("AD15", 50e6)],
        buttons_high: &["T29", "T28", "U30", "U29"],
        lcd_power: Some("F1"),
        lcd_pins: &[
            "E2", "F2", "F3", "E1", "E3", "D2", "D3", "C1", "C2", "C3", "B2",
        ],
        ..BARE
    },
    CourseBoard {
        name: "DE2-115",
        devices: &["ep4ce115f29"],
        oscillators: &[("Y2", 50e6), ("AG14", 50e6), ("AG15", 50e6)],
        buttons_high: &["M23", "M21", "N21", "R24"],
        lcd_power: Some("L5"),
        lcd_pins: &[
            "L4", "M2", "M1", "L3", "L1", "L2", "K7", "K1", "K2", "M3", "M5",
        ],
        ..BARE
    },
    CourseBoard {
        name: "Basys 3",
        devices: &["xc7a35tcpg236"],
        oscillators: &[("W5", 100e6)],
        buttons_low: &["U18", "T18", "W19", "T17", "U17"],
        ..BARE
    },
    // The Nexys 4 DDR is the same board.
    CourseBoard {
        name: "Nexys A7",
        devices: &["xc7a100tcsg324", "xc7a50tcsg324", "xc7a50ticsg324"],
        oscillators: &[("E3", 100e6)],
        buttons_high: &["C12"],
        buttons_low: &["N17", "M18", "P17", "M17", "P18"],
        ..BARE
    },
    CourseBoard {
        name: "Nexys 4",
        devices: &["xc7a100tcsg324"],
        oscillators: &[("E3", 100e6)],
        buttons_high: &["C12"],
        buttons_low: &["E16", "F15", "T16", "R10", "V10"],
        ..BARE
    },
    CourseBoard {
        name: "Arty A7",
        devices: &[
            "xc7a35ticsg324",
            "xc7a35tcsg324",
            "xc7a100tcsg324",
            "xc7a100ticsg324",
        ],
        oscillators: &[("E3", 100e6)],
        buttons_high: &["C2"],
        buttons_low: &["D9", "C9", "B9", "B8"],
        ..BARE
    },
    CourseBoard {
        name: "PYNQ-Z2",
        devices: &["xc7z020clg400"],
        oscillators: &[("H16", 125e6)],
        buttons_low: &["D19", "D20", "L20", "L19"],
        ..BARE
    },
    // Its buttons rest only by the pull-downs that a design's constraints state.
    CourseBoard {
        name: "Spartan-3E Starter",
        devices: &["xc3s500e"],
        oscillators: &[("C9", 50e6)],
        variant_db7: Some("T8"),
        lcd_pins: &[
            "M18", "L18", "L17", "", "", "", "", "R15", "R16", "P17", "M15",
        ],
        ..BARE
    },
];
