import subprocess
import sys

import pytest

import mapperdist as md


@pytest.mark.parametrize(
    ("code", "unused"),
    [
        ("import mapperdist.paper, mapperdist.learn, mapperdist.cli.plot", "scipy matplotlib pulp"),
        ("main(['loss', 'f.json', 'f.json', '-n', '0'])", "scipy.sparse pulp"),
        ("md.paper.Assignment, md.plot.block_matrix, md.plot.heat_map", "pulp sklearn"),
    ],
)
def test_a_library_is_imported_only_by_what_uses_it(code, unused, tmp_path):
    md.write_graph(md.examples.line(0, 3), tmp_path / "f.json")
    lines = "import sys, mapperdist as md", "from mapperdist.cli import main", code
    words = sys.executable, "-c", "\n".join([*lines, "print(*sys.modules)"])
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not {*unused.split()} & {*done.stdout.split()}
