"""`--help` explains the common options and those of its examples, and only names the rest."""

import argparse
import textwrap

ALL = "--help-all"

_COMMON = {
    *("--help", "--output", "--json", "--partial", "--explain", "--certificate", "--time-limit"),
    *("--lens", "--intervals", "--overlap", "--descriptor", "--field", "--wasserstein"),
    *("--labels", "--groups", "--report", "--plot", "--kind", "--permutations", "-k", "-n"),
    *("--by", "--between"),
}


def add_help(command: argparse.ArgumentParser, examples: str, *, in_full: bool) -> None:
    """Call it once the command has all its arguments."""
    command.epilog = f"examples:\n{examples}"
    options = [action for action in command._actions if action.option_strings]
    common = _COMMON | {*examples.split()}
    if not (rare := [action for action in options if common.isdisjoint(action.option_strings)]):
        return
    needed = argparse.HelpFormatter(command.prog)
    needed.add_usage(None, [a for a in command._actions if a.required or a not in options], [], "")
    command.usage = f"{needed.format_help().strip()} [options]"
    command.add_argument(ALL, action="help", help="explain every option")
    if not in_full:
        for action in rare:
            action.help = argparse.SUPPRESS
        flags = (next(f for f in action.option_strings if f.startswith("--")) for action in rare)
        names = textwrap.indent(textwrap.fill(" ".join(flags), 76, break_on_hyphens=False), "  ")
        command.epilog += f"\nmore options, which {ALL} explains:\n{names}"
