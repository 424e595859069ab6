"""The add-in as the files of a static site."""

import json
import re
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from xlrates import __version__, limits
from xlrates.atomic import replacing
from xlrates.data.tables.holdings.clean_table import DATE_COLUMNS, RATE_COLUMNS
from xlrates.errors import InputError
from xlrates.messages import LANGUAGES, Message, translate
from xlrates_udfs.hosts.file_import import READ_FILE
from xlrates_udfs.hosts.web import CHECK_EXAMPLE
from xlrates_workbook.hosts.web import declarations, packages
from xlrates_workbook.hosts.web.icon import icon
from xlrates_workbook.hosts.web.identity import ADDIN_ID, ADDIN_VERSION, NAMESPACE
from xlrates_workbook.hosts.web.markup import Markup, fill
from xlrates_workbook.hosts.web.texts import TEXTS

MANIFEST = "manifest.xml"
OFFICE_FOLDER = "https://appsforoffice.microsoft.com/lib/1/hosted/"

_SCRIPTS = Path(__file__).parent / "scripts"
_WORKER = "engine/worker.js"
_BUILD_FOLDER = re.compile("app-[0-9a-f]{12}")
_ICON_SIZES = (16, 32, 64, 80)
_SPANISH_LOCALES = ("es-ES", "es-MX")
_DESCRIPTION = Message("Interest-rate models and bond risk, calculated on your own computer.")


def checked_url(url: str) -> str:
    """Without a closing slash."""
    try:
        parts = urlsplit(url)
        is_plain = parts.port != 0 and re.fullmatch(r"[\w.\-:\[\]]+", parts.netloc)
    except ValueError:
        is_plain = False
    if not is_plain or parts.scheme != "https" or not parts.hostname or set("?#\\") & set(url):
        raise InputError(
            "--url must be the HTTPS address of the folder, such as https://example.com/xlrates"
        )
    return f"https://{parts.netloc}{quote(parts.path.rstrip('/'), '/%~@:+')}"


def build_site(url: str, pyodide: dict[str, bytes] | None = None) -> dict[str, bytes]:
    """The files by path, the ones that name others last. Without `pyodide`, users download it."""
    application = _application(pyodide is not None)
    # Named by its content, so that no cache can mix two builds.
    checksums = [(path, packages.digest(content)) for path, content in application.items()]
    folder = f"app-{packages.digest(repr(checksums).encode())[:12]}"
    return {
        **{f"pyodide/{name}": content for name, content in (pyodide or {}).items()},
        **{f"{folder}/{path}": content for path, content in application.items()},
        **{f"icon-{size}.png": icon(size) for size in _ICON_SIZES},
        **{f"functions-{to}.json": _json(declarations.metadata(to)) for to in LANGUAGES},
        # A manifest must name a script, although a shared runtime loads only the page.
        "functions.js": b"// The functions are in index.html.\n",
        "index.html": _page(folder, pyodide is not None).encode(),
        MANIFEST: _manifest(url).encode(),
    }


def check_replaceable(out: Path) -> None:
    manifest = out / MANIFEST
    if not out.exists() or (manifest.is_file() and ADDIN_ID.encode() in manifest.read_bytes()):
        return
    if out.is_dir():
        # Hidden files are a host's or a system's, and a build folder is from an unfinished run.
        names = [path.name for path in out.iterdir() if not path.name.startswith(".")]
        if not names or (any(map(_BUILD_FOLDER.fullmatch, names)) and MANIFEST not in names):
            return
    raise InputError(
        "{path} holds something other than this add-in. Give --out a new or empty folder.", path=out
    )


def write_site(files: dict[str, bytes], out: Path) -> None:
    """Replaces an earlier build, and leaves any other file alone.

    The last build's folder stays until the next, since a pane that is open still loads from it.
    """
    page = out / "index.html"
    served = _BUILD_FOLDER.findall(page.read_text("utf-8", "replace")) if page.is_file() else []
    for path, content in files.items():
        (out / path).parent.mkdir(parents=True, exist_ok=True)
        with replacing(out / path) as draft:
            draft.write_bytes(content)
    if any(f"{name}/main.js" in files for name in served):
        return  # the same build again
    for folder in out.iterdir():
        is_in_use = folder.name in served or f"{folder.name}/main.js" in files
        if _BUILD_FOLDER.fullmatch(folder.name) and not is_in_use:
            shutil.rmtree(folder)


def _application(has_pyodide: bool) -> dict[str, bytes]:
    wheels, entries = packages.own_wheels()
    pyodide_folder = "../pyodide/" if has_pyodide else packages.OFFICIAL_FOLDER
    files = {name: [pyodide_folder + name, sha256] for name, sha256 in packages.HASHES.items()}
    files |= {name: [name, packages.digest(content)] for name, content in wheels.items()}
    files["worker.js"] = [_WORKER, packages.digest((_SCRIPTS / _WORKER).read_bytes())]
    pins = packages.PINS
    settings = {
        "version": __version__,
        "namespace": NAMESPACE,
        "functions": declarations.catalog(),
        "texts": {key: declarations.in_each_language(text) for key, text in TEXTS.items()},
        "dateColumns": ["date", *sorted(DATE_COLUMNS)],
        "rateColumns": sorted(RATE_COLUMNS),
        "mostFileBytes": limits.FILE_BYTES.most,
        "requests": {"readFile": READ_FILE.name, "checkExample": CHECK_EXAMPLE},
        "python": {
            "files": files,
            "lock": {"info": pins["info"], "packages": pins["packages"] | entries},
            "core": list(pins["core"]),
            "onFirstUse": packages.ON_FIRST_USE,
        },
    }
    scripts = sorted(path for path in _SCRIPTS.rglob("*") if path.suffix in (".js", ".css"))
    return {
        **{path.relative_to(_SCRIPTS).as_posix(): path.read_bytes() for path in scripts},
        "settings.js": b"export default " + _json(settings) + b";\n",
        **wheels,
    }


def _page(folder: str, has_pyodide: bool) -> str:
    policy = {
        "default-src": "'none'",
        # Pyodide's scripts run as blobs, once their hashes have been checked.
        "script-src": f"'self' {OFFICE_FOLDER} blob: 'wasm-unsafe-eval'",
        # A worker from a blob is under this policy too, and one from a file would be under none.
        "worker-src": "blob:",
        "connect-src": "'self'" if has_pyodide else f"'self' {packages.OFFICIAL_FOLDER}",
        # On the web, office.js asks in this frame whether to trust a host that it does not know.
        "frame-src": OFFICE_FOLDER,
        "style-src": "'self'",
        "img-src": "'self'",
        "base-uri": "'none'",
        "form-action": "'none'",
    }
    written = Markup("; ".join(f"{directive} {sources}" for directive, sources in policy.items()))
    return fill("index.html", policy=written, office=OFFICE_FOLDER, folder=folder)


def _manifest(url: str) -> str:
    def overrides(prefix: str, value: str) -> Markup:
        filled = (
            fill("override.xml", prefix=prefix, locale=locale, value=value)
            for locale in _SPANISH_LOCALES
        )
        return Markup("".join(line.strip() for line in filled))

    return fill(
        MANIFEST,
        id=ADDIN_ID,
        version=ADDIN_VERSION,
        namespace=NAMESPACE,
        url=url,
        description=_DESCRIPTION,
        spanish_description=overrides("", translate(_DESCRIPTION, "es")),
        spanish_tip=overrides("bt:", translate(_DESCRIPTION, "es")),
        spanish_metadata=overrides("bt:", f"{url}/functions-es.json"),
    )


def _json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()
