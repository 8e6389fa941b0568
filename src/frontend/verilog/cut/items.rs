//! Splits a module into its items. The parser passes over what it does not know; here every token
//! must be accounted for.

use crate::frontend::verilog::parse::{Module, Span, bracket_end};
use crate::text::verilog_lexer::{Token, TokenKind};

/// Primitives that drive their first terminal.
const GATES: &str = "and nand or nor xor xnor bufif0 bufif1 notif0 notif1 nmos pmos cmos rnmos \
    rpmos rcmos";
/// Primitives that may drive several terminals.
const SWITCHES: &str = "buf not pullup pulldown tran rtran tranif0 tranif1 rtranif0 rtranif1";

pub(super) struct ModuleItem {
    /// With any attributes before it.
    pub span: Span,
    /// The token after those attributes.
    pub start: usize,
    pub kind: ItemKind,
}

#[derive(Clone, Copy)]
pub(super) enum ItemKind {
    /// An index into [`Module::processes`].
    Process(usize),
    Assign,
    Gate,
    Switch,
    Instances,
    Defparam,
    Assertion,
}

/// The items that do something, less declarations with values. `None` if the module has an item or
/// a port that is not understood.
pub(super) fn items_of(tokens: &[Token], module: &Module) -> Option<Vec<ModuleItem>> {
    if !has_plain_ports(tokens, module) {
        return None;
    }
    let splitter = ItemSplitter {
        tokens: &tokens[..module.span.end],
        module,
    };
    let mut items = Vec::new();
    let mut first = module.header_end + 1;
    while first < module.span.end {
        let mut start = first;
        while splitter.text(start) == b"(" && splitter.text(start + 1) == b"*" {
            start = bracket_end(tokens, start)?;
        }
        let Some((end, kind)) = splitter.active_item(start) else {
            first = splitter.passive_item(start)?;
            continue;
        };
        items.push(ModuleItem {
            span: first..end,
            start,
            kind,
        });
        first = end;
    }
    Some(items)
}

/// False for a header such as `(.a(b), {c, d})`.
fn has_plain_ports(tokens: &[Token], module: &Module) -> bool {
    let has_direction = |port: &String| {
        let variable = module.variable_named(port, module.header_end);
        variable.is_some_and(|it| module.variables[it].direction.is_some())
    };
    let declared = module.variables.iter();
    let count = declared
        .filter(|it| it.direction.is_some() && !it.is_local)
        .count();
    let header = &tokens[module.span.start..module.header_end];
    let has_dot = header.iter().any(|token| token.is("."));
    module.ports.iter().all(has_direction) && count == module.ports.len() && !has_dot
}

struct ItemSplitter<'s, 'a> {
    /// They end with the module.
    tokens: &'s [Token<'a>],
    module: &'s Module,
}

impl ItemSplitter<'_, '_> {
    fn text(&self, index: usize) -> &[u8] {
        match self.tokens.get(index) {
            Some(token) => token.text,
            None => b"",
        }
    }

    /// The index after the next `mark` that is outside any bracket.
    fn after(&self, mut index: usize, mark: &[u8]) -> Option<usize> {
        while self.tokens.get(index)?.text != mark {
            index = bracket_end(self.tokens, index).unwrap_or(index + 1);
        }
        Some(index + 1)
    }

    /// The end and the kind of the item at `start`, if it does something.
    fn active_item(&self, start: usize) -> Option<(usize, ItemKind)> {
        let module = self.module;
        if let Some(index) = module.processes.iter().position(|it| it.keyword == start) {
            return Some((
                module.processes[index].body.span.end,
                ItemKind::Process(index),
            ));
        }
        let word = self.text(start);
        let is_in = |list: &str| list.split(' ').any(|it| it.as_bytes() == word);
        let kind = match word {
            b"assign" => ItemKind::Assign,
            b"defparam" => ItemKind::Defparam,
            b"assert" | b"assume" | b"cover" => ItemKind::Assertion,
            _ if is_in(GATES) => ItemKind::Gate,
            _ if is_in(SWITCHES) => ItemKind::Switch,
            _ if self.is_instance(start) => ItemKind::Instances,
            _ => return None,
        };
        let end = self.after(start, b";")?;
        // The statements of an assertion's block would be taken for items.
        let has_block = (start..end).any(|index| self.text(index) == b"begin");
        if has_block {
            return None;
        }
        Some((end, kind))
    }

    fn is_instance(&self, start: usize) -> bool {
        let mut name = start + 1;
        if self.text(name) == b"#" {
            name = bracket_end(self.tokens, name + 1).unwrap_or(name + 2);
        }
        let mut instances = self.module.instances.iter();
        instances.any(|it| it.span.start == name && it.module == self.tokens[start].name())
    }

    /// The end of the declaration, or of the piece of a `generate` construct, at `start`. The
    /// expressions in those are constant, but for the values of nets and variables.
    fn passive_item(&self, start: usize) -> Option<usize> {
        let module = self.module;
        if let Some(subroutine) = module.subroutines.iter().find(|it| it.span.start == start) {
            return Some(subroutine.span.end);
        }
        match self.text(start) {
            b"begin" | b"end" if self.text(start + 1) == b":" => Some(start + 3),
            b"begin" | b"end" | b";" | b":" | b"generate" | b"endgenerate" | b"else"
            | b"endcase" | b"default" => Some(start + 1),
            b"for" | b"if" | b"case" => bracket_end(self.tokens, start + 1),
            b"specify" => self.after(start, b"endspecify"),
            b"parameter" | b"localparam" | b"typedef" | b"genvar" | b"import" => {
                self.after(start, b";")
            }
            b"alias" | b"let" | b"bind" | b"final" | b"function" | b"task" => None,
            _ => self.case_choices(start).or(self.declaration(start)),
        }
    }

    /// The end of `0, WIDE:` in a `generate case`, or of an assertion's label.
    fn case_choices(&self, start: usize) -> Option<usize> {
        let mut index = start;
        while self.tokens.get(index)?.kind != TokenKind::Mark {
            index += 1;
            // A number such as `2'd0` may be two tokens.
            index += usize::from(self.text(index).starts_with(b"'"));
            match self.text(index) {
                b":" if self.text(index + 1) != b":" => return Some(index + 1),
                b"," => index += 1,
                _ => return None,
            }
        }
        None
    }

    /// Each `=` in it must belong to a variable that the parser knows.
    fn declaration(&self, start: usize) -> Option<usize> {
        let end = self.after(start, b";")?;
        let declarators = self
            .module
            .variables
            .iter()
            .map(|it| &it.declaration.declarator);
        let own: Vec<_> = declarators
            .filter(|it| (start..end).contains(&it.start))
            .collect();
        // `output [7:0] q; wire q;` is one variable, with one declarator.
        let is_repeated = matches!(
            self.text(start),
            b"input" | b"output" | b"inout" | b"wire" | b"reg"
        );
        let mut is_known = is_repeated || !own.is_empty();
        let mut index = start;
        while index < end {
            if matches!(self.text(index), b"=" | b"(") {
                is_known &= own.iter().any(|it| it.contains(&index));
            }
            index = bracket_end(self.tokens, index).unwrap_or(index + 1);
        }
        if is_known { Some(end) } else { None }
    }
}
