//! The kinds of gate in GHDL's netlists.

/// Declares [`GateKind`] from one list, so that each of GHDL's names is written once.
macro_rules! gate_kinds {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub(super) enum GateKind {
            $($variant,)*
            /// A kind that is not listed. Its name is kept for the refusal.
            Unknown(String),
        }

        impl GateKind {
            /// `name` is GHDL's name for the kind, without the `$`.
            pub(super) fn from_name(name: &str) -> Self {
                match name {
                    $($name => Self::$variant,)*
                    _ => Self::Unknown(name.to_owned()),
                }
            }

            pub(super) fn name(&self) -> &str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Unknown(name) => name,
                }
            }
        }
    };
}

gate_kinds! {
    // Made by the reader: a port of the Verilog module, an input that nothing is connected to, the
    // moment at which a value changes, power-on, and a fault that the source would log.
    Input = "input",
    Open = "open",
    Change = "change",
    PowerOn = "power_on",
    Note = "note",

    // Copies of their first input. The `Init` kinds take an initial value as a second input.
    Nop = "nop",
    Port = "port",
    Signal = "signal",
    SignalInit = "isignal",
    Output = "output",
    OutputInit = "ioutput",

    // Shared wires. An inout's first output is the value read, and its second the value driven.
    Inout = "inout",
    InoutInit = "iinout",
    Tristate = "tri",
    Resolver = "resolver",

    // Constants. The `Logic` kinds may hold X and Z.
    ConstUnsigned32 = "const_UB32",
    ConstSigned32 = "const_SB32",
    ConstLogic32 = "const_UL32",
    ConstBits = "const_bit",
    ConstLogic = "const_log",
    ConstX = "const_X",
    ConstZ = "const_Z",

    // Slices, concatenations and changes of width.
    Extract = "extract",
    Concat2 = "concat2",
    Concat3 = "concat3",
    Concat4 = "concat4",
    ConcatN = "concatn",
    TruncateUnsigned = "utrunc",
    TruncateSigned = "strunc",
    ZeroExtend = "uextend",
    SignExtend = "sextend",

    // Indices that vary. A scaled index is one index, with its step in bits and its last value. The
    // other kinds take one, or a sum of them.
    ScaledIndex = "memidx",
    IndexSum = "addidx",
    IndexedRead = "dyn_extract",
    IndexedWrite = "dyn_insert",

    // Multiplexers.
    Mux2 = "mux2",
    Mux4 = "mux4",
    OneHotMux = "pmux",
    WordMux = "bmux",

    // Clock edges. GHDL 6 puts a register before an assertion that is under one.
    PosEdge = "posedge",
    NegEdge = "negedge",
    DffInit = "idff",
    AsyncDffInit = "iadff",

    // An assertion, and whether its statement is reached.
    Assert = "assert",
    Enable = "enable",

    // Operators, whose Verilog is in [`GateKind::formula`].
    And = "and",
    Or = "or",
    Xor = "xor",
    Nand = "nand",
    Nor = "nor",
    Xnor = "xnor",
    Not = "not",
    Neg = "neg",
    Abs = "abs",
    Add = "add",
    Sub = "sub",
    MulUnsigned = "umul",
    MulSigned = "smul",
    DivUnsigned = "udiv",
    DivSigned = "sdiv",
    ModUnsigned = "umod",
    RemSigned = "srem",
    ModSigned = "smod",
    MinUnsigned = "umin",
    MaxUnsigned = "umax",
    MinSigned = "smin",
    MaxSigned = "smax",
    ShiftLeft = "lsl",
    ShiftRight = "lsr",
    ShiftRightSigned = "asr",
    RotateLeft = "rol",
    RotateRight = "ror",
    Eq = "eq",
    Ne = "ne",
    LtUnsigned = "ult",
    LeUnsigned = "ule",
    GtUnsigned = "ugt",
    GeUnsigned = "uge",
    LtSigned = "slt",
    LeSigned = "sle",
    GtSigned = "sgt",
    GeSigned = "sge",
    ReduceAnd = "red_and",
    ReduceOr = "red_or",
    ReduceXor = "red_xor",
}

impl GateKind {
    /// Whether the gate only passes its first input on.
    pub(super) fn is_copy(&self) -> bool {
        matches!(self, Self::Nop | Self::Port) || self.is_signal()
    }

    /// Whether the gate is a signal, an output or a variable of the source. Its input may read it
    /// back, where no statement assigns it.
    pub(super) fn is_signal(&self) -> bool {
        matches!(
            self,
            Self::Signal | Self::SignalInit | Self::Output | Self::OutputInit
        )
    }

    pub(super) fn is_inout(&self) -> bool {
        matches!(self, Self::Inout | Self::InoutInit)
    }

    /// Whether the gate is true for only a moment.
    pub(super) fn is_event(&self) -> bool {
        matches!(
            self,
            Self::PosEdge | Self::NegEdge | Self::Change | Self::PowerOn
        )
    }

    pub(super) fn is_concat(&self) -> bool {
        matches!(
            self,
            Self::Concat2 | Self::Concat3 | Self::Concat4 | Self::ConcatN
        )
    }

    /// The Verilog for an operator, in terms of its inputs `A` and `B` and the result's width `W`.
    pub(super) fn formula(&self) -> Option<&'static str> {
        Some(match self {
            Self::And => "A & B",
            Self::Or => "A | B",
            Self::Xor => "A ^ B",
            Self::Nand => "~(A & B)",
            Self::Nor => "~(A | B)",
            Self::Xnor => "~(A ^ B)",
            Self::Not => "~A",
            Self::Neg => "-A",
            Self::Abs => "$signed(A) < 0 ? -A : A",
            Self::Add => "A + B",
            Self::Sub => "A - B",
            Self::MulUnsigned => "A * B",
            Self::MulSigned => "$signed(A) * $signed(B)",
            Self::DivUnsigned => "A / B",
            Self::DivSigned => "$signed(A) / $signed(B)",
            Self::ModUnsigned => "A % B",
            Self::RemSigned => "$signed(A) % $signed(B)",
            Self::ModSigned => {
                "$signed(A) % $signed(B) + \
         ($signed(A) % $signed(B) != 0 && ($signed(A) < 0) != ($signed(B) < 0) ? $signed(B) : 0)"
            }
            Self::MinUnsigned => "A < B ? A : B",
            Self::MaxUnsigned => "A < B ? B : A",
            Self::MinSigned => "$signed(A) < $signed(B) ? A : B",
            Self::MaxSigned => "$signed(A) < $signed(B) ? B : A",
            Self::ShiftLeft => "A << B",
            Self::ShiftRight => "A >> B",
            Self::ShiftRightSigned => "$signed(A) >>> B",
            Self::RotateLeft => "A << B % W | A >> W - B % W",
            Self::RotateRight => "A >> B % W | A << W - B % W",
            Self::Eq => "A == B",
            Self::Ne => "A != B",
            Self::LtUnsigned => "A < B",
            Self::LeUnsigned => "A <= B",
            Self::GtUnsigned => "A > B",
            Self::GeUnsigned => "A >= B",
            Self::LtSigned => "$signed(A) < $signed(B)",
            Self::LeSigned => "$signed(A) <= $signed(B)",
            Self::GtSigned => "$signed(A) > $signed(B)",
            Self::GeSigned => "$signed(A) >= $signed(B)",
            Self::ReduceAnd => "&A",
            Self::ReduceOr => "|A",
            Self::ReduceXor => "^A",
            _ => return None,
        })
    }
}
