//! Finds `tri1`, `tri0`, `pullup` and `pulldown` on the top's ports. They are read from the source,
//! since Verilator's tree does not say which way they pull.

use crate::circuit::{InputDefault, Selection, SourceLocation, Unit};
use crate::project::Sources;
use crate::text::verilog_lexer::{Token, TokenKind, code_tokens};

pub(super) fn add_pulls(top: &mut Unit, sources: &Sources) {
    let file = top.location.file;
    let tokens: Vec<Token> = code_tokens(sources.file(file).text.as_bytes())
        .skip_while(|token| token.line < top.location.line)
        .skip_while(|token| token.name() != top.name)
        .take_while(|token| !token.is("endmodule"))
        .collect();
    for (index, token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        let (ports, high) = match token.text {
            b"tri1" => (declared(rest), true),
            b"tri0" => (declared(rest), false),
            b"pullup" => (terminals(rest), true),
            b"pulldown" => (terminals(rest), false),
            _ => continue,
        };
        for port in ports {
            let Some(net) = top.ports().find(|net| net.name == port.name) else {
                continue;
            };
            let bits = vec![high; port.bits_of(net).unwrap_or_default().len()];
            let line = token.line;
            top.input_defaults.push(InputDefault {
                port,
                bits,
                is_pull: true,
                location: SourceLocation { file, line },
            });
        }
    }
}

/// The names in the rest of a declaration, such as `[3:0] col, key;`.
fn declared(tokens: &[Token]) -> Vec<Selection> {
    let mut names = Vec::new();
    let mut depth = 0_usize;
    for token in tokens {
        match token.text {
            b"[" => depth += 1,
            b"]" => depth = depth.saturating_sub(1),
            _ if depth > 0 => {}
            b";" | b")" | b"=" | b"input" | b"output" | b"inout" => break,
            _ if token.kind == TokenKind::Word => names.push(Selection::whole(token.name())),
            _ => {}
        }
    }
    names
}

/// What stands in brackets in the rest of a statement, such as `p0 (col[0]), p1 (key);`.
fn terminals(tokens: &[Token]) -> Vec<Selection> {
    let statement = tokens.iter().take_while(|token| !token.is(";"));
    let text: String = statement.map(Token::name).collect();
    let mut found = Vec::new();
    for opened in text.split('(').skip(1) {
        let inside = opened.split(')').next().unwrap_or_default();
        found.extend(
            inside
                .split(',')
                .filter_map(|name| name.parse::<Selection>().ok()),
        );
    }
    found
}
