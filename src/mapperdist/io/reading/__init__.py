"""From files to graphs, in four steps that do not know each other: find, parse, build, scale."""
