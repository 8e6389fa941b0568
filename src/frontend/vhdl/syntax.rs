//! Helpers for `vhdl_lang`'s names and expressions that need only the syntax tree, and no scope.

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    ActualPart, AssociationElement, AttributeDesignator, ConditionalExpression, Designator,
    DiscreteRange, ElementAssociation, Expression, Ident, InterfaceDeclaration, InterfaceList,
    InterfaceObjectDeclaration, Literal, ModeIndication, Name, Operator, Range, SignalAttribute,
    SimpleModeIndication, SubtypeIndication,
};
use vhdl_lang::{HasTokenSpan, TokenSpan};

pub type Expr<'a> = WithTokenSpan<&'a Expression>;
pub type Named<'a> = WithTokenSpan<&'a Name>;

/// An identifier in lower case, which is how names are compared.
pub fn key(ident: &Ident) -> String {
    ident.item.name_utf8().to_lowercase()
}

pub fn designator_key(designator: &Designator) -> Option<String> {
    designator
        .as_identifier()
        .map(|symbol| symbol.name_utf8().to_lowercase())
}

/// The last word of `a` or `a.b.c`.
pub fn last_word(name: &Name) -> Option<String> {
    match name {
        Name::Designator(word) => designator_key(&word.item),
        Name::Selected(_, word) => designator_key(&word.item.item),
        _ => None,
    }
}

/// The words of `a.b.c`, with `all` for `.all`.
pub fn words(name: &Name) -> Vec<String> {
    let mut found = match prefix(name) {
        Some(prefix) => words(prefix.item),
        None => Vec::new(),
    };
    if let Name::SelectedAll(_) = name {
        found.push("all".into());
    } else if let Some(word) = last_word(name) {
        found.push(word);
    }
    found
}

/// The name that `name` indexes, slices, calls or selects from.
pub fn prefix(name: &Name) -> Option<Named<'_>> {
    match name {
        Name::Selected(prefix, _) | Name::SelectedAll(prefix) | Name::Slice(prefix, _) => {
            Some((**prefix).as_ref())
        }
        Name::Attribute(attribute) => Some(attribute.name.as_ref()),
        Name::CallOrIndexed(call) => Some(call.name.as_ref()),
        Name::Designator(_) | Name::External(_) => None,
    }
}

/// `name` and each of its prefixes in turn: `a.b(1)`, `a.b`, `a`.
pub fn prefixes(name: Named<'_>) -> impl Iterator<Item = Named<'_>> {
    std::iter::successors(Some(name), |name| prefix(name.item))
}

/// The expression, unless it is a `when ... else`.
pub fn plain(expression: &WithTokenSpan<ConditionalExpression>) -> Option<Expr<'_>> {
    match &expression.item {
        ConditionalExpression::Simple(item) => Some(Expr {
            item,
            span: expression.span,
        }),
        ConditionalExpression::Conditional(_) => None,
    }
}

/// The expression that an association passes, unless it is `open` or a `when ... else`.
pub fn actual(element: &AssociationElement) -> Option<Expr<'_>> {
    match &element.actual.item {
        ActualPart::Expression(ConditionalExpression::Simple(item)) => Some(Expr {
            item,
            span: element.actual.span,
        }),
        _ => None,
    }
}

/// The expression without the brackets around it.
pub fn bare(expression: Expr<'_>) -> Expr<'_> {
    if let Expression::Parenthesized(inner) = expression.item
        && let Some(inner) = plain(inner)
    {
        return bare(inner);
    }
    expression
}

pub fn as_name(expression: Expr<'_>) -> Option<Named<'_>> {
    let Expr {
        item: Expression::Name(name),
        span,
    } = bare(expression)
    else {
        return None;
    };
    Some(Named { item: name, span })
}

/// The left and right bounds, where they are written out.
pub fn bounds(range: &DiscreteRange) -> Vec<Expr<'_>> {
    match range {
        DiscreteRange::Range(Range::Range(range))
        | DiscreteRange::Discrete(_, Some(Range::Range(range))) => {
            vec![(*range.left_expr).as_ref(), (*range.right_expr).as_ref()]
        }
        _ => Vec::new(),
    }
}

/// The indices, slice bounds or arguments in the last brackets of a name.
pub fn arguments(name: &Name) -> Vec<Expr<'_>> {
    match name {
        Name::CallOrIndexed(call) => call.parameters.items.iter().filter_map(actual).collect(),
        Name::Slice(_, range) => bounds(range),
        Name::Attribute(attribute) => attribute
            .expr
            .iter()
            .map(|argument| (**argument).as_ref())
            .collect(),
        _ => Vec::new(),
    }
}

pub fn all_arguments(name: Named<'_>) -> impl Iterator<Item = Expr<'_>> {
    prefixes(name).flat_map(|name| arguments(name.item))
}

pub fn element_value(element: &WithTokenSpan<ElementAssociation>) -> Expr<'_> {
    let (ElementAssociation::Positional(value) | ElementAssociation::Named(_, value)) =
        &element.item;
    value.as_ref()
}

pub fn operands(expression: Expr<'_>) -> Vec<Expr<'_>> {
    match expression.item {
        Expression::Binary(_, left, right) => vec![(**left).as_ref(), (**right).as_ref()],
        Expression::Unary(_, operand) => vec![(**operand).as_ref()],
        Expression::Aggregate(elements) => elements.iter().map(element_value).collect(),
        Expression::Qualified(qualified) => vec![qualified.expr.as_ref()],
        Expression::Name(name) => all_arguments(Named {
            item: name,
            span: expression.span,
        })
        .collect(),
        Expression::Parenthesized(inner) => plain(inner).into_iter().collect(),
        Expression::Literal(_) | Expression::New(_) => Vec::new(),
    }
}

/// An expression and its subexpressions, outermost first and from the left. The operands of an
/// expression are visited only if `enter` accepts it.
pub fn search<'a>(
    expression: Expr<'a>,
    enter: impl Fn(Expr<'a>) -> bool,
) -> impl Iterator<Item = Expr<'a>> {
    let mut pending = vec![expression];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        if enter(next) {
            pending.extend(operands(next).into_iter().rev());
        }
        Some(next)
    })
}

/// Every name in an expression.
pub fn names(expression: Expr<'_>) -> impl Iterator<Item = Named<'_>> {
    search(expression, |_| true)
        .filter(|part| matches!(part.item, Expression::Name(_)))
        .filter_map(as_name)
}

/// The terms of `a op b op c`, from the left. Any other expression is its own only term.
pub fn terms(expression: Expr<'_>, operator: Operator) -> Vec<Expr<'_>> {
    let joins = |part: Expr<'_>| match part.item {
        Expression::Binary(symbol, ..) => symbol.item.item == operator,
        other => matches!(other, Expression::Parenthesized(_)),
    };
    search(expression, joins)
        .filter(|&part| !joins(part))
        .collect()
}

/// Whether an expression only puts its operands side by side, and changes no level.
pub fn only_joins(expression: Expr<'_>) -> bool {
    match expression.item {
        Expression::Binary(symbol, ..) => symbol.item.item == Operator::Concat,
        other => matches!(
            other,
            Expression::Aggregate(_) | Expression::Qualified(_) | Expression::Parenthesized(_)
        ),
    }
}

/// The literals that become part of an expression's value, unlike those that it compares or passes
/// to a function.
pub fn literals(expression: Expr<'_>) -> impl Iterator<Item = WithTokenSpan<&Literal>> {
    let carries = |part: Expr<'_>| match part.item {
        Expression::Binary(symbol, ..) => symbol.item.item == Operator::Concat,
        other => !matches!(other, Expression::Name(_)),
    };
    search(expression, carries).filter_map(|part| match part.item {
        Expression::Literal(item) => Some(WithTokenSpan {
            item,
            span: part.span,
        }),
        _ => None,
    })
}

/// The characters of a literal such as `'Z'`, `"01-"` or `x"ZZ"`.
pub fn letters(literal: &Literal) -> Vec<u8> {
    match literal {
        Literal::Character(letter) => vec![*letter],
        Literal::String(text) => text.chars().copied().collect(),
        Literal::BitString(text) => text.value.chars().copied().collect(),
        _ => Vec::new(),
    }
}

/// The clock whose edge a condition tests.
pub fn edge(condition: Expr<'_>) -> Option<Named<'_>> {
    names(condition).find_map(edge_clock)
}

/// The clock of `wait until`, which waits for an edge even if it tests only a level.
pub fn awaited_edge(condition: Expr<'_>) -> Option<Named<'_>> {
    match edge(condition) {
        Some(clock) => Some(clock),
        None => level_test(condition).map(|(clock, _)| clock),
    }
}

/// The `clk` of `clk'event`, `clk'stable`, `rising_edge(clk)` or `falling_edge(clk)`.
pub fn edge_clock(name: Named<'_>) -> Option<Named<'_>> {
    use SignalAttribute::{Event, Stable};
    match name.item {
        Name::Attribute(attribute) => match attribute.attr.item {
            AttributeDesignator::Signal(Event | Stable) => Some(attribute.name.as_ref()),
            _ => None,
        },
        Name::CallOrIndexed(call) => match last_word(&call.name.item)?.as_str() {
            "rising_edge" | "falling_edge" => as_name(*arguments(name.item).first()?),
            _ => None,
        },
        _ => None,
    }
}

/// For `x`, `not x`, `x = '1'` and the like: `x`, and the level at which the expression is true.
pub fn level_test(condition: Expr<'_>) -> Option<(Named<'_>, bool)> {
    match bare(condition).item {
        Expression::Unary(symbol, operand)
            if matches!(symbol.item.item, Operator::Not | Operator::QueQue) =>
        {
            let (name, high) = level_test((**operand).as_ref())?;
            let inverts = symbol.item.item == Operator::Not;
            Some((name, high != inverts))
        }
        Expression::Binary(symbol, left, right)
            if matches!(symbol.item.item, Operator::EQ | Operator::NE) =>
        {
            let (left, right) = ((**left).as_ref(), (**right).as_ref());
            let (tested, wanted) = match level(right) {
                Some(wanted) => (left, wanted),
                None => (right, level(left)?),
            };
            let (name, high) = level_test(tested)?;
            let is_equality = symbol.item.item == Operator::EQ;
            Some((name, (high == wanted) == is_equality))
        }
        _ => Some((as_name(condition)?, true)),
    }
}

/// The level of `'0'`, `"1"`, `true` and the like.
pub fn level(expression: Expr<'_>) -> Option<bool> {
    let spelled = match bare(expression).item {
        Expression::Literal(literal @ (Literal::Character(_) | Literal::String(_))) => {
            letters(literal)
        }
        Expression::Name(name) => last_word(name)?.into_bytes(),
        _ => return None,
    };
    match &spelled[..] {
        b"1" | b"true" => Some(true),
        b"0" | b"false" => Some(false),
        _ => None,
    }
}

/// The ports, generics or parameters of a list that are plain objects.
pub fn interface(
    list: Option<&InterfaceList>,
) -> Vec<(&InterfaceObjectDeclaration, &SimpleModeIndication)> {
    let Some(list) = list else {
        return Vec::new();
    };
    let mut objects = Vec::new();
    for item in &list.items {
        if let InterfaceDeclaration::Object(object) = item
            && let ModeIndication::Simple(mode) = &object.mode
        {
            objects.push((object, mode));
        }
    }
    objects
}

/// The expression after `:=` in a declaration, if there is one.
pub fn initial_value(
    expression: &Option<WithTokenSpan<ConditionalExpression>>,
) -> Option<Expr<'_>> {
    plain(expression.as_ref()?)
}

/// Whether the literals in `value` include a `Z`, so that it may release a wire.
pub fn has_z(value: Expr<'_>) -> bool {
    literals(value).any(|literal| letters(literal.item).contains(&b'Z'))
}

/// The tokens of a whole subtype indication, from its resolution function to its constraint.
pub fn subtype_span(subtype: &SubtypeIndication) -> TokenSpan {
    let mut span = subtype.type_mark.span;
    if let Some(resolution) = &subtype.resolution {
        span.start_token = resolution.get_start_token();
    }
    if let Some(constraint) = &subtype.constraint {
        span.end_token = constraint.span.end_token;
    }
    span
}
