import sys

from epigui.cli.main import main

sys.exit(main())
