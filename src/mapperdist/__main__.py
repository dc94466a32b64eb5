import sys

from mapperdist.cli import program

sys.exit(program())
