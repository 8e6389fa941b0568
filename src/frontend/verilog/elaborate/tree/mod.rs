//! Verilator's syntax tree, from its XML or its JSON, in one shape: that of the XML.
//!
//! `xml` and `json` each read one format into the types of `node`.

mod json;
mod node;
mod xml;

pub(crate) use self::json::from_json;
pub(crate) use self::node::{Ast, AstNode, digits, integer};
pub(crate) use self::xml::from_xml;
