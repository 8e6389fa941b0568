//! The comments, macros and package constants of a Verilog design, which elaboration drops and
//! which may give a clock rate.

use crate::circuit::{Annotations, Constant, ConstantValue, Design, FileId, SourceLocation};
use crate::frontend::comments::{comment_line, unit_files};
use crate::project::Sources;
use crate::text::verilog_lexer::{self, Token};

pub(super) fn annotations(sources: &Sources, design: &Design) -> Annotations {
    let mut comments = Vec::new();
    for file in unit_files(design) {
        let text = &sources.file(file).text;
        for token in verilog_lexer::tokens(text.as_bytes()).filter(is_comment) {
            for (line, comment) in (token.line..).zip(text[token.span].lines()) {
                comments.push(comment_line(comment, file, line));
            }
        }
    }
    Annotations {
        comments,
        constants: macros_and_package_constants(sources, design),
    }
}

fn is_comment(token: &Token) -> bool {
    token.kind == verilog_lexer::TokenKind::Comment
}

/// The plain numbers in Verilog's macros and packages.
fn macros_and_package_constants(sources: &Sources, design: &Design) -> Vec<Constant> {
    let defines = sources.defines_for(&design.top().name, design.top().location.file);
    let mut constants = Vec::new();
    for file in sources.with_includes(design.files.iter().copied()) {
        let tokens: Vec<_> = verilog_lexer::tokens(&sources.file(file).bytes)
            .filter(|token| !is_comment(token))
            .collect();
        for line in tokens.chunk_by(|one, other| one.line == other.line) {
            if let [directive, name, value] = line
                && directive.is("`define")
            {
                let value = match defines.iter().find(|define| name.is(&define.name)) {
                    Some(define) => define.value.clone(),
                    None => value.name(),
                };
                constants.extend(number(file, name, &value));
            }
        }
        for rest in tokens.split(|token| token.is("package")).skip(1) {
            let package = rest
                .split(|token| token.is("endpackage"))
                .next()
                .unwrap_or_default();
            for window in package.windows(4) {
                if let [name, equals, value, end] = window
                    && equals.is("=")
                    && (end.is(";") || end.is(","))
                {
                    constants.extend(number(file, name, &value.name()));
                }
            }
        }
    }
    constants
}

/// The constant `name`, if `value` is a decimal number.
fn number(file: FileId, name: &Token, value: &str) -> Option<Constant> {
    let number = value.replace('_', "").rsplit("'d").next()?.parse().ok()?;
    Some(Constant {
        name: name.name(),
        value: ConstantValue::Number(number),
        settable: false,
        location: SourceLocation {
            file,
            line: name.line,
        },
    })
}
