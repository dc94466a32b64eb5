import sys

from mapperdist.cli import main

sys.exit(main())
