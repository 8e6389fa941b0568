//! Questions about names and expressions that their shape alone answers.

use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{
    ActualPart, AssociationElement, AttributeDesignator, ConditionalExpression, Designator,
    DiscreteRange, ElementAssociation, Expression, Ident, InterfaceDeclaration, InterfaceList,
    InterfaceObjectDeclaration, Literal, ModeIndication, Name, Operator, Range, SignalAttribute,
    SimpleModeIndication,
};

pub type Expr<'a> = WithTokenSpan<&'a Expression>;
pub type Named<'a> = WithTokenSpan<&'a Name>;

/// Names are compared in lower case.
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
    let mut words = prefix(name).map_or_else(Vec::new, |prefix| words(prefix.item));
    words.extend(if matches!(name, Name::SelectedAll(_)) {
        Some("all".into())
    } else {
        last_word(name)
    });
    words
}

/// The name that this one indexes, slices, calls or selects from.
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

/// A name, its prefix, that one's prefix and so on.
pub fn prefixes(name: Named<'_>) -> impl Iterator<Item = Named<'_>> {
    std::iter::successors(Some(name), |name| prefix(name.item))
}

pub fn plain(expression: &WithTokenSpan<ConditionalExpression>) -> Option<Expr<'_>> {
    match &expression.item {
        ConditionalExpression::Simple(item) => Some(Expr {
            item,
            span: expression.span,
        }),
        ConditionalExpression::Conditional(_) => None,
    }
}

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
    match expression.item {
        Expression::Parenthesized(inner) => plain(inner).map_or(expression, bare),
        _ => expression,
    }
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

/// An expression and those within it, outermost first and from the left, as far as `enter` lets the search go.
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

/// The literals that become part of an expression's value, unlike those that it compares or passes to a function.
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

/// The signal whose edge a condition asks for.
pub fn edge(condition: Expr<'_>) -> Option<Named<'_>> {
    names(condition).find_map(|name| match name.item {
        Name::Attribute(attribute) => {
            use SignalAttribute::{Event, Stable};
            matches!(
                attribute.attr.item,
                AttributeDesignator::Signal(Event | Stable)
            )
            .then(|| attribute.name.as_ref())
        }
        Name::CallOrIndexed(call) => {
            let function = last_word(&call.name.item)?;
            let is_edge = function == "rising_edge" || function == "falling_edge";
            as_name(*arguments(name.item).first().filter(|_| is_edge)?)
        }
        _ => None,
    })
}

/// For `x`, `not x`, `x = '1'` and the like: `x`, and the level at which the expression is true.
pub fn level_test(condition: Expr<'_>) -> Option<(Named<'_>, bool)> {
    match bare(condition).item {
        Expression::Unary(symbol, operand)
            if matches!(symbol.item.item, Operator::Not | Operator::QueQue) =>
        {
            level_test((**operand).as_ref())
                .map(|(name, high)| (name, high != (symbol.item.item == Operator::Not)))
        }
        Expression::Binary(symbol, left, right)
            if matches!(symbol.item.item, Operator::EQ | Operator::NE) =>
        {
            let sides = [(**left).as_ref(), (**right).as_ref()];
            let (side, wanted) =
                (0..2).find_map(|side| Some((sides[side], level(sides[1 - side])?)))?;
            level_test(side)
                .map(|(name, high)| (name, (high == wanted) == (symbol.item.item == Operator::EQ)))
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
) -> impl Iterator<Item = (&InterfaceObjectDeclaration, &SimpleModeIndication)> {
    list.into_iter()
        .flat_map(|list| &list.items)
        .filter_map(|item| match item {
            InterfaceDeclaration::Object(
                object @ InterfaceObjectDeclaration {
                    mode: ModeIndication::Simple(mode),
                    ..
                },
            ) => Some((object, mode)),
            _ => None,
        })
}
