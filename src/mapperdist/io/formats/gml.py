"""GML, as NetworkX, igraph and yEd write it.

NetworkX's own reader refuses igraph's parallel edges, and recurses on nesting without a limit.
"""

import re
from typing import Any

from mapperdist.builders.sources.network import Network
from mapperdist.builders.sources.tools import units_in
from mapperdist.io.formats.text import MAX_DEPTH, File, Hints, unescape
from mapperdist.support.errors import InputError

Block = list[tuple[str, Any]]

_START = re.compile(r"^[ \t]*graph\s*+\[", re.MULTILINE)
_BRACE = re.compile(r"\{\s*+$", re.MULTILINE)
_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_LIST_MARK = "_networkx_list_start"

# igraph drops the underscores from the names of attributes.
_RESPELT = {
    name.replace("_", ""): name
    for name in ("merge_tree", "scaled_to", "pullback_set_label", "partial_cluster_label")
} | {"igraphnxname": "_nx_name"}


def recognises(file: File) -> bool:
    start = _START.search(file.text[:4096])
    # Within the braces of a Graphviz graph, `graph [` opens its attributes.
    return file.suffix == ".gml" or bool(start and not _BRACE.search(file.text[: start.start()]))


def parse(file: File, _: Hints) -> Network:
    graphs = _blocks(_parse(file.text), "graph")
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} graphs, and must hold one")
    about = _attributes(graphs[0])
    about |= {key: about[key] == 1 for key in ("merge_tree", "superlevel", "real") if key in about}
    nodes = map(_attributes, _blocks(graphs[0], "node"))
    edges = map(_attributes, _blocks(graphs[0], "edge"))
    return Network.of(
        [(_required(node, "id", "a node"), node) for node in nodes],
        [(_required(e, "source", "an edge"), _required(e, "target", "an edge")) for e in edges],
        directed=about.get("directed") == 1,
        units=units_in(about),
    )


def _parse(text: str) -> Block:
    stack: list[Block] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token, problem = match[0], None
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            key = token
            problem = None if key.isidentifier() else f"expected a key, found {token!r:.40}"
        elif token in ("]", '"'):
            problem = f"{key:.40} has no value"
        else:
            stack[-1].append((key, value := [] if token == "[" else _scalar(token)))
            key = None
            if token == "[":
                stack.append(value)
                if len(stack) > MAX_DEPTH:
                    problem = f"it is nested deeper than the limit of {MAX_DEPTH}"
        if problem:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(f"line {line}: not valid GML: {problem}")
    if key is not None or len(stack) > 1:
        raise InputError("not valid GML: the file is cut short")
    return stack[0]


def _scalar(token: str) -> Any:
    if token.startswith('"'):
        return unescape(token[1:-1])
    for kind in int, float:
        try:
            return token if "_" in token else kind(token)
        except ValueError:
            continue
    return token


def _blocks(block: Block, key: str) -> list[Block]:
    found = [value for name, value in block if name == key]
    if not all(isinstance(value, list) for value in found):
        raise InputError(f"not valid GML: {key} must be followed by [")
    return found


def _attributes(block: Block) -> dict[str, Any]:
    """A repeated key stands for a list."""
    values: dict[str, list[Any]] = {}
    for key, value in block:
        if not isinstance(value, list):
            values.setdefault(_RESPELT.get(key, key), []).append(value)
    return {
        key: found[0] if len(found) == 1 else [v for v in found if v != _LIST_MARK]
        for key, found in values.items()
    }


def _required(attributes: dict[str, Any], key: str, owner: str) -> Any:
    if isinstance(attributes.get(key, []), list):
        raise InputError(f"{owner} must have one {key}")
    return attributes[key]
