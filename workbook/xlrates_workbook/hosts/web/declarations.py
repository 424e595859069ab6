"""The registry as Excel and the task pane read it."""

from typing import Any

import numpy as np

from xlrates.data.cells.one_cell import to_text
from xlrates.messages import LANGUAGES, translate_label
from xlrates_udfs import reference
from xlrates_udfs.cells.arguments import Each
from xlrates_udfs.registry import FUNCTIONS, Function, Parameter
from xlrates_workbook.hosts.web.identity import full_form, reads_names


def metadata(language: str) -> dict[str, Any]:
    """Office's description of custom functions."""
    functions = [_declared(function, language) for function in FUNCTIONS.values()]
    functions += [_declared(_in_full(f), language) for f in FUNCTIONS.values() if reads_names(f)]
    return {"allowErrorForDataTypeAny": True, "functions": functions}


def catalog() -> list[dict[str, Any]]:
    """For the scripts. Each text is given in every language."""
    topics = reference.by_topic()
    return [_entry(topic, function) for topic in topics for function in topics[topic]]


def in_each_language(label: str) -> dict[str, str]:
    return {language: translate_label(label, language) for language in LANGUAGES}


def _entry(topic: str, function: Function) -> dict[str, Any]:
    return {
        "name": function.name,
        "topic": in_each_language(topic),
        "summary": in_each_language(function.summary),
        "details": in_each_language(function.details),
        "parameters": [_pane_parameter(p) for p in function.sheet_parameters],
        "options": [
            {"key": o.key, "help": {to: reference.option_help(o, to) for to in LANGUAGES}}
            for o in function.options
        ],
        "definedNames": [p.defined_name for p in function.parameters],
        "fullForm": full_form(function.name) if reads_names(function) else None,
        "example": reference.example_call(function).removeprefix(function.name),
    }


def _in_full(function: Function) -> Function:
    parameters = tuple(p._replace(defined_name=None) for p in function.parameters)
    return function._replace(name=full_form(function.name), parameters=parameters)


def _pane_parameter(parameter: Parameter) -> dict[str, Any]:
    kind, help = parameter.kind, in_each_language(parameter.help)
    # A word, such as g2 or ACT360, may look like a cell's address.
    is_word = isinstance(kind, Each) and (kind.read is to_text or kind.dtype is np.str_)
    return {"name": parameter.name, "help": help, "required": parameter.required, "isWord": is_word}


def _declared(function: Function, language: str) -> dict[str, Any]:
    return {
        "id": function.name.upper(),
        "name": function.name.upper(),
        "description": translate_label(function.summary, language),
        "parameters": [_parameter(p, language) for p in function.sheet_parameters],
        "result": {"type": "any", "dimensionality": "matrix"},
        "options": {
            "cancelable": True,
            # To remember an error's reason, and to tell a blank cell from a zero.
            "requiresAddress": True,
            "requiresParameterAddresses": True,
            "volatile": reads_names(function),
        },
    }


def _parameter(parameter: Parameter, language: str) -> dict[str, Any]:
    return {
        "name": parameter.name,
        "description": translate_label(parameter.help, language),
        "type": "any",
        "dimensionality": "matrix",
        "optional": not parameter.required,
    }
