"""A Sphinx extension that writes the reference, so that the Markdown needs no directive.

A page's `<!-- generated: NAME -->`, with the next line, becomes what `GENERATED[NAME]` gives. The
links under each heading of index.md become the site's menu. So the same pages read well in the
repository.
"""

import argparse
import inspect
import re
import shutil
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from sphinx.application import Sphinx

from mapperdist import cli
from mapperdist.io.formats.registry import KEYS
from tools import public

API = "api"
_PLACEHOLDER = re.compile(r"<!-- generated: (\w+) -->\n.*")


def topic_page(topic: str) -> Iterator[str]:
    """In reStructuredText, which is what autodoc writes."""
    yield f"{topic}\n{'=' * len(topic)}"
    yield "The examples follow ``import mapperdist as md`` and ``import numpy as np``."
    for name in public.TOPICS[topic]:
        found = public.find(name)
        yield f".. _api-{_label(name)}:\n\n{name}\n{'-' * len(name)}"
        if public.is_returned(name):
            yield "*This class is only returned; there is no need to import it.*"
            path = f"{found.__module__}.{name}"
        else:
            path = f"mapperdist.{name}"
        if not inspect.isclass(found):
            yield f".. autofunction:: {path}"
            continue
        is_made = re.search(r"^\s*Parameters\n", found.__doc__, re.MULTILINE)
        yield f".. autoclass:: {path}{'' if is_made else '()'}"
        for own, member in public.members(found).items():
            yield f"   .. auto{'property' if public.is_property(member) else 'method'}:: {own}"


def names() -> Iterator[str]:
    for topic, listed in public.TOPICS.items():
        yield f"\n## {topic}\n\n| Name | Summary |\n| --- | --- |"
        for name in listed:
            summary = inspect.getdoc(public.find(name)).split("\n\n")[0].replace("\n", " ")
            yield f"| [`{name}`](#api-{_label(name)}) | {summary} |"
    yield _menu([f"{API}/{_slug(topic)}" for topic in public.TOPICS])


def commands() -> Iterator[str]:
    yield "| Subcommand | Gives |\n| --- | --- |"
    yield from (f"| [`{name}`](#{name}) | {summary} |" for name, summary in cli.COMMANDS.items())
    yield from _groups(cli._parser([]))
    parsers = {
        name: _subparsers(cli._parser([name, cli.ALL])).choices[name] for name in cli.COMMANDS
    }
    groups = {name: list(_groups(parser)) for name, parser in parsers.items()}
    uses = Counter(group for own in groups.values() for group in own)
    shared = [group for group, count in uses.items() if count > len(parsers) / 2]
    for name, parser in parsers.items():
        usage = parser.format_usage().removeprefix("usage: ").split()
        yield f"\n## {name}\n\n{parser.description}\n\n`{' '.join(usage)}`\n"
        examples = textwrap.dedent(parser.epilog.removeprefix("examples:")).strip()
        yield f"```text\n{examples}\n```"
        yield from (group for group in groups[name] if group not in shared)
        if any(group in shared for group in groups[name]):
            yield "\nIt also takes the [options for inputs](#options-for-inputs)."
    yield "\n## Options for inputs"
    yield from shared


def formats() -> Iterator[str]:
    yield "| `--format` | Suffixes | Holds |\n| --- | --- | --- |"
    for key, known in KEYS.items():
        suffixes = " ".join(f"`{suffix}`" for suffix in known.suffixes.split())
        yield f"| `{key}` | {suffixes} | {known.description} |"


GENERATED = {"names": names, "commands": commands, "formats": formats}


def _subparsers(parser: argparse.ArgumentParser) -> argparse.Action | None:
    return next((a for a in parser._actions if a.nargs == argparse.PARSER), None)


def _groups(parser: argparse.ArgumentParser) -> Iterator[str]:
    """Each group of arguments, as a heading and a list."""
    formatter = argparse.HelpFormatter(parser.prog)
    for group in parser._action_groups:
        entries = [
            f"`{formatter._format_action_invocation(action)}`\n"
            f": {_plain(formatter._expand_help(action))}"
            for action in group._group_actions
            if action.help != argparse.SUPPRESS and action is not _subparsers(parser)
        ]
        if entries:
            heading = f"\n```{{rubric}} {group.title[0].upper()}{group.title[1:]}\n```"
            yield "\n\n".join([heading, _plain(group.description or ""), *entries])


def _plain(text: str) -> str:
    """Help text as Markdown, with its flags as code."""
    text = re.sub(r"([*_<\[\\])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(?<![\w`-])--[a-z][a-z-]*", r"`\g<0>`", text)


def _label(name: str) -> str:
    """Labels ignore case, and `distance` is not `Distance`."""
    return _slug(name) + ("-class" if inspect.isclass(public.find(name)) else "")


def _slug(text: str) -> str:
    return re.sub(r"[^a-z]+", "-", text.lower().replace("'", ""))


def _menu(pages: list[str], caption: str = "") -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["\n```{toctree}", *options, "", *pages, "```\n"])


def _write_topics(app: Sphinx) -> None:
    folder = Path(app.srcdir, API)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for topic in public.TOPICS:
        (folder / f"{_slug(topic)}.rst").write_text("\n\n".join(topic_page(topic)) + "\n", "utf-8")


def _fill(app: Sphinx, page: str, source: list[str]) -> None:
    text = _PLACEHOLDER.sub(lambda match: "\n".join(GENERATED[match[1]]()), source[0])
    if page == app.config.root_doc:
        head, *sections = re.split(r"^(?=## )", text, flags=re.MULTILINE)
        for section in sections:
            caption = section.partition("\n")[0].removeprefix("## ")
            head += _menu(re.findall(r"\]\(([\w-]+)\.md\)", section), caption)
        text = "\n".join([head, *sections])
    source[0] = text


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write_topics)
    app.connect("source-read", _fill)
