"""The LibreOffice extension, generated from the registry for this Python."""

import hashlib
import json
import os
import re
import sys
import zipfile
from pathlib import Path
from string import Template
from typing import Any

from xlrates import __version__
from xlrates.messages import translate_label
from xlrates_udfs.hosts.calc import wire
from xlrates_udfs.registry import FUNCTIONS, HELP, Function
from xlrates_workbook import formulas
from xlrates_workbook.hosts.calc import office
from xlrates_workbook.hosts.calc.office import function_names
from xlrates_workbook.hosts.calc.texts import REASONS

IDENTIFIER = "org.xlrates"
SETTINGS_PART = "pythonpath/xlrates_office/settings.json"

_TEMPLATES = Path(__file__).parent / "templates"
_OUR_PACKAGES = re.compile(r"from (xlrates_workbook|xlrates_udfs\.hosts\.calc)")
_SERVICES = [
    ("addin", "AddIn", ("org.xlrates.AddIn", "com.sun.star.sheet.AddIn")),
    ("bridge", "Bridge", ("org.xlrates.Bridge",)),
    ("events", "Events", ("org.xlrates.Events",)),
]
_DRIVER = ("driver", "Driver", ("org.xlrates.Driver",))
_SAVES = ("OnSave", "OnSaveAs", "OnCopyTo")
_SAVE_EVENTS = [save + end for save in _SAVES for end in ("", "Done", "Failed")]
_EVENTS = ["OnCreate", "OnLoadFinished", *_SAVE_EVENTS]
_TAKES_REFERENCE = ("XLRatesWhy", function_names.READER)


def parts(language: str, *, driven: bool = False) -> dict[str, str]:
    """The extension's files. Only a throw-away profile may be `driven`."""
    counts = {name: len(function.sheet_parameters) for name, function in FUNCTIONS.items()}
    counts[function_names.READER] = 1
    if driven:
        counts[function_names.MEASURER] = 2
    values = {
        "identifier": IDENTIFIER,
        "version": __version__,
        "python": sys.executable,
        "fingerprint": fingerprint(),
        "methods": "\n        ".join(_method(name, count) for name, count in counts.items()),
        "services": repr([*_SERVICES, _DRIVER] if driven else _SERVICES),
        "driver": _template("driver.xml") if driven else "",
        "events": "".join(Template(_template("event.xcu")).substitute(event=e) for e in _EVENTS),
    }
    names = ["description.xml", "components.xml", "functions.idl", "jobs.xcu"]
    names += ["component.py.in", "description.txt"]
    return {
        "META-INF/manifest.xml": _template("manifest.xml"),
        **{n.removesuffix(".in"): Template(_template(n)).substitute(values) for n in names},
        **{f"pythonpath/xlrates_office/{name}": code for name, code in _modules().items()},
        SETTINGS_PART: json.dumps(settings(language)),
    }


def fingerprint() -> str:
    """Changes with whatever would leave an installed extension out of date."""
    signatures = {name: [p.name for p in f.parameters] for name, f in FUNCTIONS.items()}
    content = json.dumps([__version__, sys.executable, signatures, _modules()], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()[:12]


def write(path: Path, language: str) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        for name, text in parts(language).items():
            package.writestr(name, text)


def settings(language: str) -> dict[str, Any]:
    # -E and -P: neither a variable nor the working folder adds to Python's path.
    flags = ["-I" if sys.flags.isolated else "-E", "-P"]
    return {
        "language": language,
        "worker": {
            "command": [sys.executable, *flags, "-m", "xlrates_udfs.hosts.calc.worker"],
            "folder": sys.prefix,
            "environment": {k: v for k, v in os.environ.items() if k == "LD_LIBRARY_PATH"},
        },
        "functions": {name: _help(function, language) for name, function in FUNCTIONS.items()},
        "reasons": {k: translate_label(m.template, language) for k, m in REASONS.items()},
    }


def _help(function: Function, language: str) -> dict[str, Any]:
    parameters = [[p.name, translate_label(p.help, language)] for p in function.sheet_parameters]
    return {
        "summary": translate_label(function.summary, language),
        "parameters": parameters,
        "defined_names": [p.defined_name for p in function.parameters if p.defined_name],
        "gives_text": function.returns_rows or function.topic == HELP,
    }


def _method(name: str, count: int) -> str:
    types = ["com::sun::star::beans::XPropertySet", *["any"] * count]
    if name in _TAKES_REFERENCE:
        types[1] = "com::sun::star::table::XCellRange"
    parameters = ", ".join(f"[in] {kind} a{position}" for position, kind in enumerate(types))
    result = "double" if name == function_names.MEASURER else "sequence< sequence< any > >"
    return f"{result} {name}({parameters});"


def _modules() -> dict[str, str]:
    """Under a name of their own, which no installed xlrates can shadow."""
    sources = {"wire.py": Path(wire.__file__)}
    for package, prefix in ((office, ""), (formulas, "formulas/")):
        folder = Path(package.__path__[0])
        sources |= {prefix + p.relative_to(folder).as_posix(): p for p in folder.rglob("*.py")}
    return {
        name: _OUR_PACKAGES.sub("from xlrates_office", path.read_text(encoding="utf-8"))
        for name, path in sources.items()
    }


def _template(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")
