//! The tree as `--xml-only` writes it.

use std::collections::HashMap;

use super::node::{Ast, AstNode, DataType, integer, is_bits, parse_location};
use crate::circuit::{FileId, Range};
use crate::project::Sources;

pub fn from_xml(text: &str, sources: &Sources) -> Result<Ast, String> {
    // A string may hold control characters, which XML cannot.
    let text = text.replace("&#", "#");
    let document = roxmltree::Document::parse(&text).map_err(|error| error.to_string())?;
    let tagged = |tag: &'static str| {
        document
            .descendants()
            .filter(move |node| node.has_tag_name(tag))
    };
    let files = tagged("file")
        .filter_map(|file| {
            Some((
                file.attribute("id")?,
                sources.staged_as(file.attribute("filename")?)?,
            ))
        })
        .collect();
    let types = tagged("typetable").flat_map(|table| table.descendants());
    Ok(Ast {
        modules: tagged("module")
            .map(|module| xml_node(module, &files))
            .collect(),
        types: types
            .filter_map(|node| Some((node.attribute("id")?.to_owned(), xml_type(node)?)))
            .collect(),
    })
}

fn xml_node(node: roxmltree::Node, files: &HashMap<&str, FileId>) -> AstNode {
    let attribute = |name: &str| node.attribute(name).unwrap_or_default().to_owned();
    let kind = node.tag_name().name();
    let detail = match kind {
        "var" if node.has_attribute("param") => "param".into(),
        "var" if node.has_attribute("localparam") => "localparam".into(),
        "var" => attribute("dir"),
        "senitem" => attribute("edgeType"),
        "varxref" => attribute("dotted"),
        "instance" => attribute("defName"),
        "module" => attribute("origName"),
        _ => String::new(),
    };
    AstNode {
        kind: kind.into(),
        name: attribute("name"),
        location: parse_location(node.attribute("loc").unwrap_or_default(), files),
        data_type: attribute("dtype_id"),
        position: attribute("pinIndex").parse().ok(),
        children: node
            .children()
            .filter(roxmltree::Node::is_element)
            .map(|child| xml_node(child, files))
            .collect(),
        detail,
    }
}

fn xml_type(node: roxmltree::Node) -> Option<DataType> {
    let inner = |node: roxmltree::Node| node.attribute("sub_dtype_id").map(String::from);
    Some(match node.tag_name().name() {
        "basicdtype" if is_bits(node.attribute("name")?) => {
            let bound = |name: &str| node.attribute(name)?.parse().ok();
            DataType::Vector(
                bound("left")
                    .zip(bound("right"))
                    .map(|(left, right)| Range { left, right }),
            )
        }
        kind @ ("packarraydtype" | "unpackarraydtype") => {
            let mut bounds = node
                .descendants()
                .filter(|bound| bound.has_tag_name("const"))
                .filter_map(|bound| integer(bound.attribute("name")?));
            DataType::Array {
                packed: kind == "packarraydtype",
                range: Range {
                    left: bounds.next()?,
                    right: bounds.next()?,
                },
                of: inner(node)?,
            }
        }
        "refdtype" | "enumdtype" | "constdtype" | "memberdtype" | "paramtypedtype" => {
            DataType::Alias(inner(node)?)
        }
        kind @ ("structdtype" | "uniondtype") => DataType::Record {
            overlaid: kind == "uniondtype",
            members: node.children().filter_map(inner).collect(),
        },
        _ => DataType::Other,
    })
}
