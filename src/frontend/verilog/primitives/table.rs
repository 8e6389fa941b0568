//! The primitives that have a stand-in: their ports, their logic and their clock rates.

use crate::circuit::{ClockSource, Range, Selection};

/// Looks up a parameter of the stand-in.
pub(super) type Parameters<'a> = &'a dyn Fn(&str) -> Option<f64>;

pub(super) struct Primitive {
    names: &'static [&'static str],
    /// In the vendor's order. Any other port that a design connects becomes an input that is not
    /// read.
    pub ports: &'static str,
    pub body: StandInBody,
    pub clock_sources: fn(Parameters) -> Vec<ClockSource>,
}

pub(super) enum StandInBody {
    Text(&'static str),
    Oscillator {
        output: &'static str,
    },
    /// `outputs` is what takes the input. `running` is true unless the PLL is held in reset.
    Pll {
        input: &'static str,
        outputs: &'static str,
        locked: &'static str,
        running: &'static str,
    },
}

const MMCM_PORTS: &str = "output CLKOUT0, output CLKOUT1, output CLKOUT2, output CLKOUT3, \
    output CLKOUT4, output CLKOUT5, \
    output CLKFBOUT, output LOCKED, input CLKIN1, input RST";

const PRIMITIVES: [Primitive; 16] = [
    buffer(
        &["BUFG", "BUFGP", "BUFH", "BUF", "IBUF", "IBUFG", "OBUF"],
        "output O, input I",
        "assign O = I;",
    ),
    buffer(
        &["IBUFDS", "IBUFGDS"],
        "output O, input I, input IB",
        "assign O = I;",
    ),
    buffer(
        &["OBUFT"],
        "output O, input I, input T",
        "assign O = T ? 1'bz : I;",
    ),
    buffer(
        &["IOBUF"],
        "output O, inout IO, input I, input T",
        "assign IO = T ? 1'bz : I;\n  assign O = IO;",
    ),
    buffer(
        &["SB_GB"],
        "output GLOBAL_BUFFER_OUTPUT, input USER_SIGNAL_TO_GLOBAL_BUFFER",
        "assign GLOBAL_BUFFER_OUTPUT = USER_SIGNAL_TO_GLOBAL_BUFFER;",
    ),
    buffer(
        &["GLOBAL", "LCELL"],
        "input in, output out",
        "assign out = in;",
    ),
    Primitive {
        names: &["SB_HFOSC", "HSOSC"],
        ports: "input CLKHFPU, input CLKHFEN, output CLKHF",
        body: StandInBody::Oscillator { output: "CLKHF" },
        clock_sources: |parameter| {
            oscillator("CLKHF", 48e6 / parameter("CLKHF_DIV").unwrap_or(0.0).exp2())
        },
    },
    Primitive {
        names: &["SB_LFOSC", "LSOSC"],
        ports: "input CLKLFPU, input CLKLFEN, output CLKLF",
        body: StandInBody::Oscillator { output: "CLKLF" },
        clock_sources: |_| oscillator("CLKLF", 10e3),
    },
    Primitive {
        names: &["OSCH"],
        ports: "input STDBY, output OSC, output SEDSTDBY",
        body: StandInBody::Oscillator { output: "OSC" },
        clock_sources: |parameter| oscillator("OSC", parameter("NOM_FREQ").unwrap_or(2.08) * 1e6),
    },
    Primitive {
        names: &[
            "MMCME2_BASE",
            "MMCME2_ADV",
            "MMCM_BASE",
            "MMCM_ADV",
            "MMCME4_BASE",
            "MMCME4_ADV",
            "PLLE2_BASE",
            "PLLE2_ADV",
        ],
        ports: MMCM_PORTS,
        body: StandInBody::Pll {
            input: "CLKIN1",
            outputs: "{CLKOUT0, CLKOUT1, CLKOUT2, CLKOUT3, CLKOUT4, CLKOUT5, CLKFBOUT}",
            locked: "LOCKED",
            running: "!RST",
        },
        clock_sources: |parameter| {
            let either = |name: &str| parameter(&format!("{name}_F")).or(parameter(name));
            let vco =
                either("CLKFBOUT_MULT").unwrap_or(5.0) / parameter("DIVCLK_DIVIDE").unwrap_or(1.0);
            let output = |number| {
                pll(
                    Selection::whole(format!("CLKOUT{number}")),
                    vco / either(&format!("CLKOUT{number}_DIVIDE")).unwrap_or(1.0),
                    parameter("CLKIN1_PERIOD").map(|ns| 1e9 / ns),
                )
            };
            (0..6).map(output).collect()
        },
    },
    Primitive {
        names: &["DCM", "DCM_SP"],
        ports: "output CLK0, output CLK2X, output CLKDV, output CLKFX, output LOCKED, \
            input CLKIN, input RST",
        body: StandInBody::Pll {
            input: "CLKIN",
            outputs: "{CLK0, CLK2X, CLKDV, CLKFX}",
            locked: "LOCKED",
            running: "!RST",
        },
        clock_sources: |parameter| {
            let halved = matches!(parameter("CLKIN_DIVIDE_BY_2"), Some(1.0));
            let synthesised = parameter("CLKFX_MULTIPLY").unwrap_or(4.0)
                / parameter("CLKFX_DIVIDE").unwrap_or(1.0);
            let ratios = [
                ("CLK0", 1.0),
                ("CLK2X", 2.0),
                ("CLKDV", 1.0 / parameter("CLKDV_DIVIDE").unwrap_or(2.0)),
                ("CLKFX", synthesised),
            ];
            let input_hz = parameter("CLKIN_PERIOD").map(|ns| 1e9 / ns);
            ratios
                .map(|(name, ratio)| {
                    pll(
                        Selection::whole(name),
                        if halved { ratio / 2.0 } else { ratio },
                        input_hz,
                    )
                })
                .into()
        },
    },
    Primitive {
        names: &["altpll"],
        ports: "input [1:0] inclk, input areset, output [4:0] clk, output locked",
        body: StandInBody::Pll {
            input: "inclk[0]",
            outputs: "clk",
            locked: "locked",
            running: "!areset",
        },
        clock_sources: |parameter| {
            let factor = |number: i64, name: &str| {
                parameter(&format!("clk{number}_{name}_by")).unwrap_or(1.0)
            };
            let input_hz = parameter("inclk0_input_frequency").map(|ps| 1e12 / ps);
            (0..5)
                .map(|number| {
                    pll(
                        bit("clk", number),
                        factor(number, "multiply") / factor(number, "divide"),
                        input_hz,
                    )
                })
                .collect()
        },
    },
    Primitive {
        names: &["altera_pll"],
        ports: "input refclk, input rst, output [4:0] outclk, output locked",
        body: StandInBody::Pll {
            input: "refclk",
            outputs: "outclk",
            locked: "locked",
            running: "!rst",
        },
        clock_sources: |parameter| {
            let input = parameter("reference_clock_frequency");
            let output = |number: i64| {
                Some(pll(
                    bit("outclk", number),
                    parameter(&format!("output_clock_frequency{number}"))? / input?,
                    Some(input? * 1e6),
                ))
            };
            (0..5).filter_map(output).collect()
        },
    },
    Primitive {
        names: &["SB_PLL40_CORE"],
        ports: "input REFERENCECLK, input RESETB, output PLLOUTCORE, output PLLOUTGLOBAL, \
            output LOCK",
        body: StandInBody::Pll {
            input: "REFERENCECLK",
            outputs: "{PLLOUTCORE, PLLOUTGLOBAL}",
            locked: "LOCK",
            running: "RESETB",
        },
        clock_sources: ice40_pll,
    },
    Primitive {
        names: &["SB_PLL40_PAD"],
        ports: "input PACKAGEPIN, input RESETB, output PLLOUTCORE, output PLLOUTGLOBAL, \
            output LOCK",
        body: StandInBody::Pll {
            input: "PACKAGEPIN",
            outputs: "{PLLOUTCORE, PLLOUTGLOBAL}",
            locked: "LOCK",
            running: "RESETB",
        },
        clock_sources: ice40_pll,
    },
    Primitive {
        names: &["rPLL", "PLLVR"],
        ports: "output CLKOUT, output LOCK, output CLKOUTD, input RESET, input CLKIN",
        body: StandInBody::Pll {
            input: "CLKIN",
            outputs: "{CLKOUT, CLKOUTD}",
            locked: "LOCK",
            running: "!RESET",
        },
        clock_sources: |parameter| {
            let ratio = (parameter("FBDIV_SEL").unwrap_or(0.0) + 1.0)
                / (parameter("IDIV_SEL").unwrap_or(0.0) + 1.0);
            let outputs = [
                ("CLKOUT", ratio),
                ("CLKOUTD", ratio / parameter("DYN_SDIV_SEL").unwrap_or(2.0)),
            ];
            outputs
                .map(|(name, ratio)| pll(Selection::whole(name), ratio, None))
                .into()
        },
    },
];

const fn buffer(
    names: &'static [&'static str],
    ports: &'static str,
    body: &'static str,
) -> Primitive {
    Primitive {
        names,
        ports,
        body: StandInBody::Text(body),
        clock_sources: |_| Vec::new(),
    }
}

fn bit(name: &str, index: i64) -> Selection {
    Selection {
        name: name.into(),
        part: Some(Range::single(index)),
    }
}

fn oscillator(output: &str, hz: f64) -> Vec<ClockSource> {
    vec![ClockSource {
        output: Selection::whole(output),
        ratio: None,
        hz: Some(hz),
    }]
}

fn pll(output: Selection, ratio: f64, input_hz: Option<f64>) -> ClockSource {
    ClockSource {
        output,
        ratio: Some(ratio),
        hz: input_hz.map(|hz| hz * ratio).filter(|hz| hz.is_finite()),
    }
}

fn ice40_pll(parameter: Parameters) -> Vec<ClockSource> {
    let factor = |name: &str| parameter(name).unwrap_or(0.0);
    // With any feedback path but the default, the output divider is inside the loop.
    let divider = if parameter("FEEDBACK_PATH").is_none_or(|simple| simple == 1.0) {
        factor("DIVQ").exp2()
    } else {
        1.0
    };
    let ratio = (factor("DIVF") + 1.0) / (factor("DIVR") + 1.0) / divider;
    ["PLLOUTCORE", "PLLOUTGLOBAL"]
        .map(|name| pll(Selection::whole(name), ratio, None))
        .into()
}

pub(super) fn primitive(name: &str) -> Option<&'static Primitive> {
    PRIMITIVES
        .iter()
        .find(|primitive| primitive.names.contains(&name))
}
