//! The tree as `--json-only` writes it.

use std::collections::HashMap;

use serde_json::Value;

use super::node::{Ast, AstNode, DataType, is_bits, parse_location};
use crate::circuit::{FileId, Range};
use crate::project::Sources;

pub fn from_json(text: &str, file_table: &str, sources: &Sources) -> Result<Ast, String> {
    let (root, file_table): (Value, Value) = (parse(text)?, parse(file_table)?);
    let mut files = HashMap::new();
    if let Some(table) = file_table["files"].as_object() {
        for (id, file) in table {
            if let Some(name) = file["filename"].as_str()
                && let Some(staged) = sources.staged_as(name)
            {
                files.insert(id.as_str(), staged);
            }
        }
    }
    let mut json = JsonReader {
        files,
        names: HashMap::new(),
    };
    let mut types = HashMap::new();
    let mut pending = vec![&root];
    while let Some(node) = pending.pop() {
        pending.extend(lists(node).flat_map(|(_, list)| list));
        match field(node, "type") {
            "MODULE" | "VAR" => {
                json.names.insert(field(node, "addr"), field(node, "name"));
            }
            kind if kind.ends_with("DTYPE") => {
                types.extend(json_type(node).map(|found| (field(node, "addr").to_owned(), found)))
            }
            _ => {}
        }
    }
    let modules = list(&root, "modulesp")
        .iter()
        .filter(|module| field(module, "type") == "MODULE");
    Ok(Ast {
        modules: modules.map(|module| json.node(module)).collect(),
        types,
    })
}

fn parse(text: &str) -> Result<Value, String> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    serde::Deserialize::deserialize(&mut reader).map_err(|error| error.to_string())
}

fn field<'a>(node: &'a Value, name: &str) -> &'a str {
    node[name].as_str().unwrap_or_default()
}

fn list<'a>(node: &'a Value, name: &str) -> &'a [Value] {
    match node[name].as_array() {
        Some(list) => list,
        None => &[],
    }
}

/// The members of a node that are lists of other nodes.
fn lists(node: &Value) -> impl Iterator<Item = (&str, &Vec<Value>)> {
    node.as_object()
        .into_iter()
        .flatten()
        .filter_map(|(name, value)| Some((name.as_str(), value.as_array()?)))
}

struct JsonReader<'a> {
    files: HashMap<&'a str, FileId>,
    /// The names of modules and variables, by address.
    names: HashMap<&'a str, &'a str>,
}

impl JsonReader<'_> {
    fn node(&self, node: &Value) -> AstNode {
        let name_at = |pointer: &str| {
            self.names
                .get(field(node, pointer))
                .copied()
                .unwrap_or_default()
        };
        let own_name = field(node, "name");
        let (kind, name, detail) = match field(node, "type") {
            "CELL" => ("instance".into(), own_name, name_at("modp").into()),
            "PIN" => ("port".into(), name_at("modVarp"), String::new()),
            "ASSIGNW" => ("contassign".into(), own_name, String::new()),
            "GENBLOCK" => ("begin".into(), own_name, String::new()),
            "MODULE" => ("module".into(), own_name, field(node, "origName").into()),
            "SENITEM" => ("senitem".into(), own_name, field(node, "edgeType").into()),
            "VARXREF" => ("varxref".into(), own_name, field(node, "dotted").into()),
            "VAR" => (
                "var".into(),
                own_name,
                match (field(node, "varType"), field(node, "direction")) {
                    ("GPARAM", _) => "param".into(),
                    ("LPARAM", _) => "localparam".into(),
                    (_, direction) => direction.to_lowercase(),
                },
            ),
            other => (other.to_lowercase(), own_name, String::new()),
        };
        let converted = |name: &str| {
            list(node, name)
                .iter()
                .map(|child| self.node(child))
                .collect::<Vec<_>>()
        };
        let children = if kind == "if" {
            let branch = |name: &str| AstNode {
                kind: "begin".into(),
                children: converted(name),
                ..AstNode::default()
            };
            converted("condp")
                .into_iter()
                .chain([branch("thensp"), branch("elsesp")])
                .collect()
        } else {
            // The keys of a JSON object have no order, and operands do.
            const ORDER: [&str; 12] = [
                "sentreep",
                "sensesp",
                "filenamep",
                "fromp",
                "lsbp",
                "condp",
                "thenp",
                "elsep",
                "srcp",
                "exprp",
                "lhsp",
                "rhsp",
            ];
            let mut names: Vec<&str> = lists(node).map(|(name, _)| name).collect();
            let is_assignment = kind.contains("assign");
            names.sort_by_key(|&name| {
                (
                    !(is_assignment && name == "rhsp"),
                    ORDER
                        .iter()
                        .position(|known| *known == name)
                        .unwrap_or(ORDER.len()),
                )
            });
            names.into_iter().flat_map(converted).collect()
        };
        let mut converted = AstNode {
            name: name.into(),
            location: parse_location(field(node, "loc"), &self.files),
            data_type: field(node, "dtypep").into(),
            position: None,
            kind,
            detail,
            children,
        };
        if field(node, "keyword") == "cont_assign" {
            converted.kind = "begin".into();
        }
        converted
    }
}

fn json_type(node: &Value) -> Option<DataType> {
    let range = |name: &str| {
        let (left, right) = field(node, name).trim_matches(['[', ']']).split_once(':')?;
        Some(Range {
            left: left.parse().ok()?,
            right: right.parse().ok()?,
        })
    };
    let inner = |node: &Value| {
        ["refDTypep", "dtypep"]
            .iter()
            .map(|name| field(node, name))
            .find(|key| key.starts_with('('))
            .map(String::from)
    };
    Some(match field(node, "type") {
        "BASICDTYPE" if is_bits(field(node, "keyword")) => DataType::Vector(range("range")),
        kind @ ("PACKARRAYDTYPE" | "UNPACKARRAYDTYPE") => DataType::Array {
            packed: kind == "PACKARRAYDTYPE",
            range: range("declRange")?,
            of: inner(node)?,
        },
        "REFDTYPE" | "ENUMDTYPE" | "CONSTDTYPE" | "MEMBERDTYPE" | "PARAMTYPEDTYPE" => {
            DataType::Alias(inner(node)?)
        }
        kind @ ("STRUCTDTYPE" | "UNIONDTYPE") => DataType::Record {
            overlaid: kind == "UNIONDTYPE",
            members: list(node, "membersp").iter().filter_map(inner).collect(),
        },
        _ => DataType::Other,
    })
}
