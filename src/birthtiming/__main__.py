import sys

from birthtiming.cli import main

sys.exit(main())
