"""Graphs in XML: GraphML and GEXF."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from mapperdist.builders.readings import state
from mapperdist.builders.sources.network import Network
from mapperdist.builders.sources.tools import units_in
from mapperdist.io.formats.text import TABLE_SUFFIXES, File, Hints, parse_xml
from mapperdist.support.errors import InputError

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def recognises(file: File) -> bool:
    opens_so = re.match(r"\s*+<[?!]|\s*+<[\w:]+[\s>]", file.text)
    return bool(opens_so) and (file.suffix not in TABLE_SUFFIXES or "</" in file.text)


def parse(file: File, _: Hints) -> Network:
    root = parse_xml(file.text)
    kind = root.tag.rpartition("}")[2]
    if kind not in ("graphml", "gexf"):
        is_neuron = kind.lower() in ("neuroml", "morphml", "mbf", "things", "tracings")
        cure = "; it is a traced neuron, so export it as SWC" if is_neuron else ""
        raise InputError(f"the XML is <{kind:.40}>, which is neither GraphML nor GEXF{cure}")
    state(format="GraphML" if kind == "graphml" else "GEXF")
    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1:
        raise InputError(f"it holds {len(graphs)} <graph> elements, and must hold one")
    return _graphml(root, graphs[0]) if kind == "graphml" else _gexf(graphs[0])


def _graphml(root: Element, graph: Element) -> Network:
    if graph.find("{*}hyperedge") is not None:
        raise InputError("it has hyperedges, which a mapper graph cannot have")
    keys = {key.get("id"): key for key in root.findall("{*}key")}

    def attributes(element: Element) -> dict[str, Any]:
        data = element.findall("{*}data")
        return dict(_entry(keys[d.get("key")], d.text) for d in data if d.get("key") in keys)

    for_nodes = [key for key in keys.values() if key.get("for", "all") in ("node", "all")]
    defaults = dict(_entry(key, key.findtext("{*}default")) for key in for_nodes)
    edges, default = graph.findall("{*}edge"), str(graph.get("edgedefault") == "directed")
    return Network.of(
        [(_required(node, "id"), defaults | attributes(node)) for node in graph.findall("{*}node")],
        map(_ends, edges),
        directed=[edge.get("directed", default).lower() in ("true", "1") for edge in edges],
        units=units_in(attributes(graph)),
    )


def _gexf(graph: Element) -> Network:
    declared = graph.findall("{*}attributes[@class='node']/{*}attribute")
    keys = {key.get("id"): key for key in declared}

    def attributes(node: Element) -> dict[str, Any]:
        if node.find("{*}nodes") is not None:
            raise InputError("it has nodes within nodes, which a mapper graph cannot have")
        values = [(v.get("for", v.get("id")), v) for v in node.findall("{*}attvalues/{*}attvalue")]
        if len(dict(values)) < len(values):
            raise InputError(f"the node {node.get('id')!r:.40} has two values for one attribute")
        own = dict(_entry(keys[key], value.get("value")) for key, value in values if key in keys)
        return {"label": node.get("label")} | defaults | own

    defaults = dict(_entry(key, key.findtext("{*}default")) for key in declared)
    edges, default = graph.findall("{*}edges/{*}edge"), graph.get("defaultedgetype")
    return Network.of(
        [(_required(node, "id"), attributes(node)) for node in graph.findall("{*}nodes/{*}node")],
        map(_ends, edges),
        directed=[edge.get("type", default) == "directed" for edge in edges],
    )


def _required(element: Element, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        raise InputError(f"a <{element.tag.rpartition('}')[2]}> element has no {attribute}")
    return value


def _ends(edge: Element) -> tuple[str, str]:
    return _required(edge, "source"), _required(edge, "target")


def _entry(key: Element, text: str | None) -> tuple[str, Any]:
    name = key.get("attr.name", key.get("title", key.get("id", "")))
    return name, _typed(text, key.get("attr.type", key.get("type")))


def _typed(text: str | None, kind: str | None) -> Any:
    """A value that does not match its type stays text, for whoever needs it to refuse."""
    text = text and text.strip()
    if not text or "_" in text:
        return text or None
    if kind == "boolean":
        return text.lower() in ("true", "1")
    try:
        if kind in ("int", "integer", "long"):
            return int(text)
        return float(text) if kind in ("float", "double") else text
    except ValueError:
        return text
