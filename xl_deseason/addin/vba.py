"""The VBA of the Excel add-in. xlwings writes its wrappers only on Windows, so the same lines are written here."""

import itertools

from xl_deseason.core.messages import Language, Text, say
from xl_deseason.functions import FUNCTIONS, Function

UDF_MODULE = "xl_deseason.udf"
_QUESTION = Text("The workbook will be saved, closed, and opened again with its result sheets. Continue?")
_UNREACHABLE = Text("# Python did not answer. Run: xl-deseason addin status. ")

# Excel refuses to describe functions until a workbook is open, which at start-up it is not.
WORKBOOK_EVENTS = """Private WithEvents Host As Application

Private Sub Workbook_Open()
    If Not DescribeFunctions() Then Set Host = Application
End Sub

Private Sub Host_WorkbookActivate(ByVal Wb As Workbook)
    If DescribeFunctions() Then Set Host = Nothing
End Sub
"""


def literal(text: str) -> str:
    """VBA source is stored in one code page, so other letters are spelt by number."""
    parts = []
    for is_ascii, letters in itertools.groupby(text, str.isascii):
        run = "".join(letters)
        parts += ['"' + run.replace('"', '""') + '"'] if is_ascii else [f"ChrW({ord(letter)})" for letter in run]
    return " & ".join(parts)


def wrappers(language: Language) -> str:
    return "\n".join(_wrapper(function, language) for function in FUNCTIONS.values())


def _wrapper(function: Function, language: Language) -> str:
    name = function.name
    declared = ", ".join(item.name if item.required else f"Optional {item.name}" for item in function.arguments)
    passed = ", ".join(item.name for item in function.arguments)
    return f"""Function {name}({declared})
    If TypeOf Application.Caller Is Range Then On Error GoTo failed
    {name} = XLPy.CallUDF("{UDF_MODULE}", "{name}", Array({passed}), ActiveWorkbook, Application.Caller)
    Exit Function
failed:
    {name} = {literal(say(_UNREACHABLE, language))} & Err.Description
End Function
"""


def commands(language: Language) -> str:
    """The ribbon's button, and the help of the Insert Function dialog."""
    descriptions = "".join(_description(function, language) for function in FUNCTIONS.values())
    return f"""Option Private Module

Sub AddResultSheets(control As IRibbonControl)
    If ActiveWorkbook Is Nothing Then Exit Sub
    If MsgBox({literal(say(_QUESTION, language))}, vbOKCancel + vbQuestion, "xl-deseason") <> vbOK Then Exit Sub
    RunPython "from xl_deseason.addin import open_workbook; open_workbook.from_ribbon('{language}')"
End Sub

Function DescribeFunctions() As Boolean
    Dim hints() As String
    On Error GoTo finished
{descriptions}    DescribeFunctions = True
finished:
    ThisWorkbook.Saved = True
End Function
"""


def _description(function: Function, language: Language) -> str:
    lines = [
        f"ReDim hints(1 To {len(function.arguments)})",
        *(f"hints({rank}) = {literal(say(item.help, language))}" for rank, item in enumerate(function.arguments, 1)),
        f'Application.MacroOptions Macro:="{function.name}", Description:={literal(say(function.help, language))}, '
        'Category:="xl-deseason", ArgumentDescriptions:=hints',
    ]
    return "".join(f"    {line}\n" for line in lines)
