//! The tree of a C++ function.

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum CppType<'a> {
    /// An unsigned number of which only the low `bits` are used.
    Number {
        bytes: u32,
        bits: u32,
    },
    Bool,
    Real,
    /// An unpacked array, or the 32-bit words of a wide number.
    Array(Box<CppType<'a>>, usize),
    /// A `VlTriggerVec` with so many bits.
    Triggers(usize),
    /// Anything else. The outline may know it as a class or a struct.
    Named(&'a str),
}

#[derive(Clone, Debug)]
pub(crate) struct CppDeclaration<'a> {
    pub name: &'a str,
    pub cpp_type: CppType<'a>,
    /// Whether it is a pointer or a reference, and so stands for something else.
    pub is_alias: bool,
    /// Whether it is an input of the top.
    pub is_input: bool,
}

#[derive(Debug)]
pub(crate) enum CppExpression<'a> {
    /// A number or a string, as it is spelled.
    Literal(&'a str),
    Name(&'a str),
    /// `scope::name`.
    Scoped(&'a str, &'a str),
    /// With `.` or `->`.
    Member(Box<Self>, &'a str),
    Index(Box<Self>, Box<Self>),
    Call(Box<Self>, Vec<Self>),
    Cast(CppType<'a>, Box<Self>),
    Unary(&'a str, Box<Self>),
    Binary(&'a str, Box<Self>, Box<Self>),
    Conditional(Box<Self>, Box<Self>, Box<Self>),
    /// `([&]() { statements }(), value)`, which later releases write for a function's call.
    After(Box<CppStatement<'a>>, Box<Self>),
}

#[derive(Debug)]
pub(crate) enum CppStatement<'a> {
    Block(Vec<Self>),
    Declare(CppDeclaration<'a>, Option<CppExpression<'a>>),
    Assign(CppExpression<'a>, CppExpression<'a>),
    Increment(CppExpression<'a>),
    Evaluate(CppExpression<'a>),
    If(CppExpression<'a>, Box<Self>, Box<Self>),
    Loop {
        condition: CppExpression<'a>,
        body: Box<Self>,
        /// False for `do`.
        tests_first: bool,
    },
    Label(&'a str),
    /// `break` goes to a label of that name.
    Goto(&'a str),
    Return(Option<CppExpression<'a>>),
    Unreadable,
}
