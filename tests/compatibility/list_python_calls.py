"""Prints each public name of the Python module. A function or a method has its parameters, without their types."""
import inspect

import cellflow


def line(name, value):
    if not inspect.isfunction(value):
        return name
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(value).parameters.values()]
    return f"{name}{inspect.Signature(parameters)}"


for name in sorted(cellflow.__all__):
    value = getattr(cellflow, name)
    print(line(name, value))
    if inspect.isclass(value) and not issubclass(value, Exception):
        for member in sorted({*dir(value), *getattr(value, "__annotations__", ())}):
            if not member.startswith("_") or member in ("__call__", "__enter__", "__exit__", "__iter__", "__next__"):
                print(line(f"{name}.{member}", getattr(value, member, None)))
