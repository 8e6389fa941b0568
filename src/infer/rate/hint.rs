//! One statement of the clock's rate.

/// No board's oscillator is slower, bar those of teaching kits. A lower rate is most often one
/// that the design makes.
pub(super) const MIN_BOARD_HZ: f64 = 4e6;
pub(super) const MAX_BOARD_HZ: f64 = 400e6;

pub(super) struct RateHint {
    /// The rate at the top's input, before any PLL.
    pub hz: f64,
    /// Where the statement is, in words.
    pub source: String,
    pub kind: HintKind,
    /// False where the statement may be about something else.
    pub firm: bool,
}

/// Where a hint comes from, in order of trust. The board and the top know what the input is. A
/// unit below knows only what its author expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum HintKind {
    Flag,
    /// The oscillator of a board that is known for certain, where the design states a slower rate.
    KnownOscillator,
    Constraint,
    Primitive,
    PortName,
    BoardPin,
    TopConstant,
    /// A comment on the declaration of the top's clock.
    TopPortComment,
    /// A comment in the top whose words name the board's clock.
    TopComment,
    /// A constant of the LCD's driver or of a clock divider, or one that an instance sets.
    InnerConstant,
    /// A default for all clocks, a clock on no port, or a constraint in a file that is not in use.
    LooseConstraint,
    /// An oscillator's pin on a board that is only guessed.
    GuessedPin,
    /// A comment of the LCD's driver or of a clock divider, on its clock or naming the board's.
    InnerComment,
    /// A constant that nothing uses, or the default of a unit that has no part in the LCD.
    SideConstant,
    /// Any other comment in the top, the driver or a divider that may be about the clock.
    PassingComment,
    /// A comment of a unit that has no part in the LCD, on its clock or naming the board's.
    SideComment,
    /// The name of an inner port, a number that is divided by a rate, or a low rate that may be
    /// that of a divided clock.
    Circumstantial,
    /// Never taken as the rate, but named if the rate is assumed.
    Aside,
}

/// Whether two rates are the same but for rounding, as with a period of 83.3 ns.
pub(super) fn is_same_rate(one: f64, other: f64) -> bool {
    (one / other - 1.0).abs() <= 0.01
}
