"""Runs a generated main.py where only the standard library and the named packages can be imported.

Started with -I -S. Reads JSON {"folders", "packages", "main", "calls"} and writes each call's result.
"""

import importlib.machinery
import json
import os
import sys
import types

del os.environ["XL_DESEASON_DEBUG"]  # a fault then fails only its own test
job = json.load(sys.stdin)
registered = {}


class Installed:
    @staticmethod
    def find_spec(name, path=None, target=None):
        return importlib.machinery.PathFinder.find_spec(name, job["folders"]) if name in job["packages"] else None


def func(function):
    registered[function.__name__] = function
    return function


def arg(name, ndim, err_to_str, doc):
    def check(function):
        assert name in function.__code__.co_varnames
        return function

    return check


sys.meta_path.append(Installed)
sys.modules["xlwings"] = types.SimpleNamespace(func=func, arg=arg)  # Lite brings its own
for _ in range(2):  # as Lite does after an edit
    exec(job["main"], {"__name__": "main"})
json.dump({key: registered[name](*arguments) for key, (name, arguments) in job["calls"].items()}, sys.stdout)
