"""Rebuilds the exercises kept in a checkout: python -m xl_deseason.course.templates templates"""

import sys
from pathlib import Path

from xl_deseason.course.templates.catalogue import write_all

write_all(Path(sys.argv[1]))
