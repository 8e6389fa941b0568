//! Verilator's syntax tree, from its XML or its JSON, in one shape: that of the XML.

use std::collections::HashMap;

use serde_json::Value;

use crate::design::{FileId, Place, Range, Sources};

#[derive(Debug, Default)]
pub(super) struct Node {
    pub kind: String,
    pub name: String,
    pub place: Option<Place>,
    /// A key of [`Tree::types`].
    pub data_type: String,
    /// A variable's direction or kind of parameter, an event's edge, an instance's module, or a module's own name.
    pub detail: String,
    /// Of a port, counted from 1.
    pub position: Option<usize>,
    pub children: Vec<Node>,
}

impl Node {
    pub(super) fn is(&self, kind: &str) -> bool {
        self.kind == kind
    }

    /// Itself and all below it.
    pub(super) fn all(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children.iter().rev())))
    }
}

#[derive(Debug)]
enum Type {
    Vector(Option<Range>),
    Array {
        packed: bool,
        range: Range,
        of: String,
    },
    Alias(String),
    Record {
        overlaid: bool,
        members: Vec<String>,
    },
    /// A real, a string or a class.
    Other,
}

pub(super) struct Tree {
    pub modules: Vec<Node>,
    types: HashMap<String, Type>,
}

impl Tree {
    /// The packed range and the unpacked dimensions of a type that is made of bits.
    pub(super) fn shape(&self, data_type: &str) -> Option<(Option<Range>, String)> {
        let width = |of: &str| Some(self.shape(of)?.0.map_or(1, Range::width));
        let flat = |width: usize| Some((Some(Range::of_width(width)), String::new()));
        match self.types.get(data_type)? {
            Type::Vector(range) => Some((*range, String::new())),
            Type::Alias(of) if of != data_type => self.shape(of),
            Type::Array { packed: true, range, of } => flat(range.width().saturating_mul(width(of)?)),
            Type::Array { packed: false, range, of } => {
                self.shape(of).map(|(word, inner)| (word, format!("[{}:{}]{inner}", range.left, range.right)))
            }
            Type::Record { overlaid, members } => {
                let widths = members.iter().map(|member| width(member)).collect::<Option<Vec<_>>>()?;
                flat(if *overlaid { widths.into_iter().max()? } else { widths.into_iter().sum() })
            }
            Type::Alias(_) | Type::Other => None,
        }
    }

    pub(super) fn width(&self, node: &Node) -> Option<usize> {
        self.shape(&node.data_type)
            .filter(|(_, unpacked)| unpacked.is_empty())
            .map(|(range, _)| range.map_or(1, Range::width))
    }
}

/// The digits of a constant such as `8'h41` or `4'b10z1`, from the right, as `0`, `1`, `x` and `z`.
pub(super) fn digits(constant: &str) -> Option<Vec<u8>> {
    let (width, rest) = constant.trim_start_matches('?').split_once('\'')?;
    let (width, rest) = (
        width.trim_end_matches('?').parse::<usize>().ok().filter(|&width| width <= 4096)?,
        rest.trim_start_matches('s'),
    );
    let mut digits: Vec<u8> = match rest.strip_prefix('b') {
        Some(binary) => binary.bytes().rev().collect(),
        None => {
            let nibbles =
                rest.strip_prefix('h')?.chars().rev().map(|digit| digit.to_digit(16)).collect::<Option<Vec<_>>>()?;
            nibbles
                .iter()
                .flat_map(|nibble| (0..4).map(move |bit| if nibble >> bit & 1 == 1 { b'1' } else { b'0' }))
                .collect()
        }
    };
    digits.resize(width, b'0');
    Some(digits)
}

/// The value of a constant that fits in 64 bits.
pub(super) fn integer(constant: &str) -> Option<i64> {
    let digits = digits(constant)?;
    let value = digits
        .iter()
        .rev()
        .try_fold(0i128, |sum, digit| sum.checked_mul(2)?.checked_add(char::from(*digit).to_digit(2)?.into()))?;
    let negative = constant.contains("'s") && digits.last() == Some(&b'1') && digits.len() <= 64;
    i64::try_from(if negative { value - (1i128 << digits.len()) } else { value }).ok()
}

fn is_bits(keyword: &str) -> bool {
    !["real", "string", "event", "chandle"].contains(&keyword)
}

/// `c,8,18,8,21` or `e,8:18,8:21`.
fn place(location: &str, files: &HashMap<&str, FileId>) -> Option<Place> {
    let mut fields = location.split([',', ':']);
    Some(Place { file: *files.get(fields.next()?)?, line: fields.next()?.parse().ok()? })
}

pub(super) fn from_xml(text: &str, sources: &Sources) -> Result<Tree, String> {
    // A string may hold control characters, which XML cannot.
    let text = text.replace("&#", "#");
    let document = roxmltree::Document::parse(&text).map_err(|error| error.to_string())?;
    let tagged = |tag: &'static str| document.descendants().filter(move |node| node.has_tag_name(tag));
    let files = tagged("file")
        .filter_map(|file| Some((file.attribute("id")?, sources.staged_as(file.attribute("filename")?)?)))
        .collect();
    let types = tagged("typetable").flat_map(|table| table.descendants());
    Ok(Tree {
        modules: tagged("module").map(|module| xml_node(module, &files)).collect(),
        types: types.filter_map(|node| Some((node.attribute("id")?.to_owned(), xml_type(node)?))).collect(),
    })
}

fn xml_node(node: roxmltree::Node, files: &HashMap<&str, FileId>) -> Node {
    let attribute = |name: &str| node.attribute(name).unwrap_or_default().to_owned();
    let kind = node.tag_name().name();
    let detail = match kind {
        "var" => ["param", "localparam"]
            .into_iter()
            .find(|flag| node.has_attribute(*flag))
            .map_or_else(|| attribute("dir"), String::from),
        "senitem" => attribute("edgeType"),
        "instance" => attribute("defName"),
        "module" => attribute("origName"),
        _ => String::new(),
    };
    Node {
        kind: kind.into(),
        name: attribute("name"),
        place: node.attribute("loc").and_then(|location| place(location, files)),
        data_type: attribute("dtype_id"),
        position: node.attribute("pinIndex").and_then(|index| index.parse().ok()),
        children: node.children().filter(roxmltree::Node::is_element).map(|child| xml_node(child, files)).collect(),
        detail,
    }
}

fn xml_type(node: roxmltree::Node) -> Option<Type> {
    let inner = |node: roxmltree::Node| node.attribute("sub_dtype_id").map(String::from);
    Some(match node.tag_name().name() {
        "basicdtype" if is_bits(node.attribute("name")?) => {
            let bound = |name: &str| node.attribute(name)?.parse().ok();
            Type::Vector(bound("left").zip(bound("right")).map(|(left, right)| Range { left, right }))
        }
        kind @ ("packarraydtype" | "unpackarraydtype") => {
            let mut bounds = node
                .descendants()
                .filter(|bound| bound.has_tag_name("const"))
                .filter_map(|bound| integer(bound.attribute("name")?));
            Type::Array {
                packed: kind == "packarraydtype",
                range: Range { left: bounds.next()?, right: bounds.next()? },
                of: inner(node)?,
            }
        }
        "refdtype" | "enumdtype" | "constdtype" | "memberdtype" | "paramtypedtype" => Type::Alias(inner(node)?),
        kind @ ("structdtype" | "uniondtype") => {
            Type::Record { overlaid: kind == "uniondtype", members: node.children().filter_map(inner).collect() }
        }
        _ => Type::Other,
    })
}

pub(super) fn from_json(text: &str, file_table: &str, sources: &Sources) -> Result<Tree, String> {
    let parse = |text: &str| {
        let mut reader = serde_json::Deserializer::from_str(text);
        serde::Deserialize::deserialize(&mut reader).map_err(|error| error.to_string())
    };
    let (root, file_table): (Value, Value) = (parse(text)?, parse(file_table)?);
    let files = file_table["files"].as_object().into_iter().flatten();
    let files =
        files.filter_map(|(id, file)| Some((id.as_str(), sources.staged_as(file["filename"].as_str()?)?))).collect();
    let mut json = Json { files, names: HashMap::new() };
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
    let modules = list(&root, "modulesp").iter().filter(|module| field(module, "type") == "MODULE");
    Ok(Tree { modules: modules.map(|module| json.node(module)).collect(), types })
}

fn field<'a>(node: &'a Value, name: &str) -> &'a str {
    node[name].as_str().unwrap_or_default()
}

fn list<'a>(node: &'a Value, name: &str) -> &'a [Value] {
    node[name].as_array().map_or(&[], Vec::as_slice)
}

fn lists(node: &Value) -> impl Iterator<Item = (&str, &Vec<Value>)> {
    node.as_object().into_iter().flatten().filter_map(|(name, value)| Some((name.as_str(), value.as_array()?)))
}

struct Json<'a> {
    files: HashMap<&'a str, FileId>,
    /// Of modules and variables, by address.
    names: HashMap<&'a str, &'a str>,
}

impl Json<'_> {
    fn node(&self, node: &Value) -> Node {
        let name_at = |pointer: &str| self.names.get(field(node, pointer)).copied().unwrap_or_default();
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
        let converted = |name: &str| list(node, name).iter().map(|child| self.node(child)).collect::<Vec<_>>();
        let children = if kind == "if" {
            let branch = |name: &str| Node { kind: "begin".into(), children: converted(name), ..Node::default() };
            converted("condp").into_iter().chain([branch("thensp"), branch("elsesp")]).collect()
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
                    ORDER.iter().position(|known| *known == name).unwrap_or(ORDER.len()),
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
        Some(Range { left: left.parse().ok()?, right: right.parse().ok()? })
    };
    let inner = |node: &Value| {
        ["refDTypep", "dtypep"].iter().map(|name| field(node, name)).find(|key| key.starts_with('(')).map(String::from)
    };
    Some(match field(node, "type") {
        "BASICDTYPE" if is_bits(field(node, "keyword")) => Type::Vector(range("range")),
        kind @ ("PACKARRAYDTYPE" | "UNPACKARRAYDTYPE") => {
            Type::Array { packed: kind == "PACKARRAYDTYPE", range: range("declRange")?, of: inner(node)? }
        }
        "REFDTYPE" | "ENUMDTYPE" | "CONSTDTYPE" | "MEMBERDTYPE" | "PARAMTYPEDTYPE" => Type::Alias(inner(node)?),
        kind @ ("STRUCTDTYPE" | "UNIONDTYPE") => Type::Record {
            overlaid: kind == "UNIONDTYPE",
            members: list(node, "membersp").iter().filter_map(inner).collect(),
        },
        _ => Type::Other,
    })
}
