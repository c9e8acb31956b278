"""Every option, declared once for Python, the command, the worksheet functions and the reader."""

from xl_deseason.core.messages import Text

LANGUAGE_HELP = Text("language of sheets and messages (default: the workbook's labels, else the system's)")
