//! The tree as `--json-only` writes it.

use std::collections::HashMap;

use serde_json::Value;

use super::{Node, Tree, Type, is_bits, place};
use crate::circuit::{FileId, Range};
use crate::project::Sources;

pub fn from_json(text: &str, file_table: &str, sources: &Sources) -> Result<Tree, String> {
    let parse = |text: &str| {
        let mut reader = serde_json::Deserializer::from_str(text);
        reader.disable_recursion_limit();
        serde::Deserialize::deserialize(&mut reader).map_err(|error| error.to_string())
    };
    let (root, file_table): (Value, Value) = (parse(text)?, parse(file_table)?);
    let files = file_table["files"].as_object().into_iter().flatten();
    let files = files
        .filter_map(|(id, file)| {
            Some((id.as_str(), sources.staged_as(file["filename"].as_str()?)?))
        })
        .collect();
    let mut json = Json {
        files,
        names: HashMap::new(),
    };
    let mut types = HashMap::new();
    let mut pending = vec![&root];
    while let Some(node) = pending.pop() {
        pending.extend(lists(node).flat_map(|(_, list)| list));
        match field(node, "type") {
            "MODULE" | "VAR" => drop(json.names.insert(field(node, "addr"), field(node, "name"))),
            kind if kind.ends_with("DTYPE") => {
                types.extend(json_type(node).map(|found| (field(node, "addr").to_owned(), found)))
            }
            _ => {}
        }
    }
    let modules = list(&root, "modulesp")
        .iter()
        .filter(|module| field(module, "type") == "MODULE");
    Ok(Tree {
        modules: modules.map(|module| json.node(module)).collect(),
        types,
    })
}

fn field<'a>(node: &'a Value, name: &str) -> &'a str {
    node[name].as_str().unwrap_or_default()
}

fn list<'a>(node: &'a Value, name: &str) -> &'a [Value] {
    node[name].as_array().map_or(&[], Vec::as_slice)
}

fn lists(node: &Value) -> impl Iterator<Item = (&str, &Vec<Value>)> {
    node.as_object()
        .into_iter()
        .flatten()
        .filter_map(|(name, value)| Some((name.as_str(), value.as_array()?)))
}

struct Json<'a> {
    files: HashMap<&'a str, FileId>,
    /// Of modules and variables, by address.
    names: HashMap<&'a str, &'a str>,
}

impl Json<'_> {
    fn node(&self, node: &Value) -> Node {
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
            let branch = |name: &str| Node {
                kind: "begin".into(),
                children: converted(name),
                ..Node::default()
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
        let mut converted = Node {
            name: name.into(),
            place: place(field(node, "loc"), &self.files),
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

fn json_type(node: &Value) -> Option<Type> {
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
        "BASICDTYPE" if is_bits(field(node, "keyword")) => Type::Vector(range("range")),
        kind @ ("PACKARRAYDTYPE" | "UNPACKARRAYDTYPE") => Type::Array {
            packed: kind == "PACKARRAYDTYPE",
            range: range("declRange")?,
            of: inner(node)?,
        },
        "REFDTYPE" | "ENUMDTYPE" | "CONSTDTYPE" | "MEMBERDTYPE" | "PARAMTYPEDTYPE" => {
            Type::Alias(inner(node)?)
        }
        kind @ ("STRUCTDTYPE" | "UNIONDTYPE") => Type::Record {
            overlaid: kind == "UNIONDTYPE",
            members: list(node, "membersp").iter().filter_map(inner).collect(),
        },
        _ => Type::Other,
    })
}
