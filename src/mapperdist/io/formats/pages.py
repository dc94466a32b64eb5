"""KeplerMapper's HTML pages. A page holds its graph as JSON, which is cut out: no script is run."""

import re
from collections.abc import Mapping
from typing import Any

from mapperdist.builders.sources.network import Network
from mapperdist.builders.sources.tools import network_of, with_kepler_cover
from mapperdist.io.formats.text import File, Hints, parse_json, unescape
from mapperdist.support.errors import InputError

_IS_PAGE = re.compile(r"<(?:!doctype\s+html|html|head|meta|script)\b", re.IGNORECASE)
_IS_GRAPH = re.compile(r"<(?:\w+:)?(?:graphml|gexf)\b")

# Before version 2 a page showed its settings as text, each after its name and some tags.
_SHOWN = re.compile(
    r">\s*+(n_cubes|nr_cubes|perc_overlap|projection)[\s:]*+"
    r"(?:<[^<>]{1,99}>[\s:]*+){1,4}([^<]{1,999})"
)


def recognises(file: File) -> bool:
    head = file.text[:4096]
    return bool(head.lstrip()[:1] == "<" and _IS_PAGE.search(head) and not _IS_GRAPH.search(head))


def parse(file: File, _: Hints) -> Network:
    graph = _embedded(file.text, "graph") or _embedded(file.text, "json")
    if not isinstance(graph, Mapping) or "nodes" not in graph:
        raise InputError(
            "the page holds no KeplerMapper graph whose nodes name their intervals, as the "
            "earliest pages do not; export what KeplerMapper's `map` returns with json.dump"
        )
    summary = _embedded(file.text, "summary")
    stated = summary.get("custom_meta") if isinstance(summary, Mapping) else None
    return with_kepler_cover(network_of(graph), stated or _shown(file.text))


def _embedded(text: str, name: str) -> Any:
    if found := re.search(rf"\b(?:const|let|var) {name} = (?=\{{)", text):
        return parse_json(text[found.end() :].partition("</script>")[0], whole=False)
    if found := re.search(rf"""\bdata-{name}=(?:'([^']*)'|"([^"]*)")""", text):
        return parse_json(unescape(found[1] or found[2] or ""), whole=False)
    return None


def _shown(text: str) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for name, value in _SHOWN.findall(text):
        if name == "projection":
            settings[name] = unescape(value).strip()
        elif re.fullmatch(r"[\s\[\](),]*+(?:\d++(?:\.\d++)?+[\s\[\](),]*+)++", value):
            settings[name] = [float(number) for number in re.findall(r"[\d.]+", value)]
    if max(settings.get("perc_overlap", [0])) >= 1:  # no fraction, so not known
        del settings["perc_overlap"]
    return settings
