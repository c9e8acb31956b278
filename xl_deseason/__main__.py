import sys

from xl_deseason.cli import main

if __name__ == "__main__":
    sys.exit(main())
