"""Fails if an item of the released library's public API is gone or has changed. Additions pass.

usage: check_api.py [--list] [CRATE]

The API is listed from rustdoc's JSON, one fact a line, and each line of tests/released/api.txt must
still be in the listing. --list prints the listing, which is how that file is made at a release.
CRATE is a folder with a Cargo.toml, by default this repository.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RELEASED_API = ROOT / "tests/released/api.txt"
# RUSTC_BOOTSTRAP makes cargo rebuild some dependencies, so it gets a target folder of its own.
TARGET = ROOT / "target/api"
# rustdoc lists these auto traits, but stable Rust cannot name them.
UNSTABLE_TRAITS = {"Freeze", "UnsafeUnpin"}

Json = Any


def rustdoc_json(crate: Path) -> Json:
    """Documents the library. The JSON output is unstable, and RUSTC_BOOTSTRAP lets stable Rust write it."""
    cargo = ["cargo", "rustdoc", "--quiet", "--locked", "--lib", "--no-default-features", "--target-dir", str(TARGET)]
    rustdoc = ["-Z", "unstable-options", "--output-format", "json"]
    output = TARGET / "doc/lcdsim.json"
    # Cargo would otherwise leave another CRATE's file in place.
    output.unlink(missing_ok=True)
    subprocess.run([*cargo, "--", *rustdoc], cwd=crate, env={**os.environ, "RUSTC_BOOTSTRAP": "1"}, check=True)
    return json.loads(output.read_text(encoding="utf-8"))


def tagged(value: Json) -> tuple[str, Json]:
    """The variant's name and contents, for a Rust enum as serde writes it."""
    if isinstance(value, str):
        return value, None
    ((tag, contents),) = value.items()
    return tag, contents


class Api:
    """Lists a crate's API. Private modules and parameters' names are left out, since no caller depends on them."""

    def __init__(self, crate: Json) -> None:
        self.crate = crate
        self.self_type = ""

    def lines(self) -> list[str]:
        root = self.item(self.crate["root"])
        return sorted(set(self.item_lines(root["name"], root)))

    def item(self, item_id: int) -> Json:
        return self.crate["index"][str(item_id)]

    def item_lines(self, path: str, item: Json) -> Iterator[str]:
        kind, inner = tagged(item["inner"])
        if kind == "module":
            yield f"{path}: mod"
            yield from self.module_lines(path, inner)
        elif kind in ("struct", "enum"):
            self.self_type = item["name"]
            yield from self.type_lines(path, item)
            for impl in inner["impls"]:
                yield from self.impl_lines(path, self.item(impl)["inner"]["impl"])
        elif kind == "variant":
            yield from self.type_lines(path, item)
        elif kind == "function":
            yield f"{path}: {self.signature(inner)}"
            # On a line of its own, so that a function may become const.
            if inner["header"]["is_const"]:
                yield f"{path}: is const"
        elif kind == "struct_field":
            yield f"{path}: field {self.type(inner)}"
        elif kind in ("constant", "assoc_const"):
            yield f"{path}: const {self.type(inner['type'])}"
        else:
            yield f"{path}: {kind} {self.other(inner)}"

    def module_lines(self, path: str, module: Json) -> Iterator[str]:
        for item in map(self.item, module["items"]):
            kind, inner = tagged(item["inner"])
            if kind != "use":
                yield from self.item_lines(f"{path}::{item['name']}", item)
            elif str(inner["id"]) not in self.crate["index"]:
                yield f"{path}::{inner['name']}: use {inner['source']}"
            elif inner["is_glob"]:
                target_kind, target = tagged(self.item(inner["id"])["inner"])
                yield from self.module_lines(path, target if target_kind == "module" else {"items": target["variants"]})
            else:
                yield from self.item_lines(f"{path}::{inner['name']}", self.item(inner["id"]))

    def type_lines(self, path: str, item: Json) -> Iterator[str]:
        """A struct, an enum or a variant, and then its public members."""
        kind, inner = tagged(item["inner"])
        if kind == "enum":
            shape, ids, has_private = "plain", inner["variants"], inner["has_stripped_variants"]
        else:
            shape, fields = tagged(inner["kind"])
            if isinstance(fields, dict):
                ids, has_private = fields["fields"], fields["has_stripped_fields"]
            else:
                ids = [field for field in fields or [] if field is not None]
                has_private = None in (fields or [])
        members = [self.item(member) for member in ids]
        heading = kind + self.generics(inner.get("generics"))
        if "non_exhaustive" in item["attrs"]:
            yield f"{path}: #[non_exhaustive] {heading}"
        elif has_private:
            yield f"{path}: {heading} with private members"
        else:
            # A caller may build or match this whole, so one member more is a change too.
            names = ", ".join(member["name"] for member in members)
            yield f"{path}: {shape} {heading} of exactly [{names}]"
        for member in members:
            yield from self.item_lines(f"{path}::{member['name']}", member)

    def impl_lines(self, path: str, impl: Json) -> Iterator[str]:
        members = [self.item(member) for member in impl["items"] if str(member) in self.crate["index"]]
        if impl["trait"] is None:
            for member in members:
                yield from self.item_lines(f"{path}::{member['name']}", member)
            return
        # A blanket impl follows from the others, and the loss of a negative one is an addition.
        if impl["blanket_impl"] or impl["is_negative"] or self.path(impl["trait"]) in UNSTABLE_TRAITS:
            return
        trait = self.path(impl["trait"])
        heading = f"{path}: impl{self.generics(impl['generics'])} {trait} for {self.type(impl['for'])}"
        yield heading
        # The trait fixes the signatures of its methods, but not its associated types.
        for member in members:
            kind, inner = tagged(member["inner"])
            if kind == "assoc_type":
                yield f"{heading}, type {member['name']} = {self.type(inner['type'])}"

    def signature(self, function: Json) -> str:
        inputs = [("self: " if name == "self" else "") + self.type(type_) for name, type_ in function["sig"]["inputs"]]
        output = function["sig"]["output"]
        qualifiers = "".join(f"{word} " for word in ("async", "unsafe") if function["header"][f"is_{word}"])
        returns = f" -> {self.type(output)}" if output else ""
        return f"{qualifiers}fn{self.generics(function['generics'])}({', '.join(inputs)}){returns}"

    def generics(self, generics: Json) -> str:
        if generics is None:
            return ""
        # An `impl Trait` argument is listed as a parameter too.
        parameters = [parameter for parameter in generics["params"] if not parameter["name"].startswith("impl ")]
        parts = parameters + generics["where_predicates"]
        return f"<{', '.join(map(self.other, parts))}>" if parts else ""

    def type(self, type_: Json) -> str:
        kind, inner = tagged(type_)
        if kind == "resolved_path":
            return self.path(inner)
        if kind in ("primitive", "generic"):
            return self.self_type if inner == "Self" else str(inner)
        if kind == "borrowed_ref":
            lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
            return f"&{lifetime}{'mut ' if inner['is_mutable'] else ''}{self.type(inner['type'])}"
        if kind == "tuple":
            return f"({', '.join(map(self.type, inner))})"
        if kind == "slice":
            return f"[{self.type(inner)}]"
        if kind == "array":
            return f"[{self.type(inner['type'])}; {inner['len']}]"
        if kind == "impl_trait":
            bounds = [self.path(b["trait_bound"]["trait"]) if "trait_bound" in b else self.other(b) for b in inner]
            return f"impl {' + '.join(bounds)}"
        return self.other(type_)

    def path(self, path: Json) -> str:
        """A type's or trait's own name, however the source spells it, with its arguments."""
        declared = self.crate["paths"].get(str(path["id"]))
        name: str = declared["path"][-1] if declared else path["path"].split("::")[-1]
        if path["args"] is None:
            return name
        kind, inner = tagged(path["args"])
        if kind != "angle_bracketed":
            return name + self.other(inner)
        arguments = [self.type(arg["type"]) if "type" in arg else self.other(arg) for arg in inner["args"]]
        for constraint in inner["constraints"]:
            equal_to = constraint["binding"].get("equality", {}).get("type")
            arguments.append(f"{constraint['name']} = {self.type(equal_to)}" if equal_to else self.other(constraint))
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def other(self, value: Json) -> str:
        """Any rarer construct, in a form like its JSON but without the ids, which differ in each build."""
        if isinstance(value, list):
            return f"[{', '.join(map(self.other, value))}]"
        if not isinstance(value, dict):
            return str(value)
        if value.keys() == {"path", "id", "args"}:
            return self.path(value)
        return "{" + ", ".join(f"{key}: {self.other(member)}" for key, member in value.items() if member) + "}"


def main() -> int:
    parser = argparse.ArgumentParser(description="Compares the library's public API with the released one.")
    parser.add_argument("--list", action="store_true", help="print the API, and compare nothing")
    parser.add_argument("crate", nargs="?", type=Path, default=ROOT)
    arguments = parser.parse_args()
    try:
        present = Api(rustdoc_json(arguments.crate)).lines()
    except subprocess.CalledProcessError:
        print("The API was not checked, since rustdoc failed.", file=sys.stderr)
        return 2
    if arguments.list:
        print("\n".join(present))
        return 0

    released = RELEASED_API.read_text(encoding="utf-8").splitlines()
    lost = [line for line in released if line not in present]
    added = [line for line in present if line not in released]
    for line in lost:
        print(f"gone or changed: {line}", file=sys.stderr)
        for replacement in added:
            if replacement.split(": ")[0] == line.split(": ")[0]:
                print(f"            new: {replacement}", file=sys.stderr)
    print(f"Public API: {len(released) - len(lost)} of {len(released)} released lines hold, and {len(added)} are new.")
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())
