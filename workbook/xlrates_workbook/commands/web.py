"""Build the add-in for Excel for Mac and the web, as a static site.

Put the folder on an HTTPS host at the address U, and add its manifest.xml to Excel.
"""

import argparse
from pathlib import Path

from xlrates.messages import Message, translate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--url", required=True, metavar="U", help="where the folder will be served")
    add("--out", type=Path, required=True, metavar="DIR", help="a new folder, or an earlier build")
    add(
        "--pyodide",
        type=Path,
        metavar="DIR",
        help="an unpacked Pyodide release to put in the site, so that no outside host serves it",
    )


def run(arguments: argparse.Namespace) -> int:
    from xlrates_workbook.hosts.web import packages, site

    url, out = site.checked_url(arguments.url), arguments.out
    site.check_replaceable(out)
    pyodide = packages.local_pyodide(arguments.pyodide) if arguments.pyodide else None
    site.write_site(site.build_site(url, pyodide), out)
    done = Message(
        "Wrote {path}. Serve it at {url}/ and add {manifest} to Excel.",
        path=out,
        url=url,
        manifest=out / site.MANIFEST,
    )
    print(translate(done, arguments.lang))
    if pyodide is not None and (absent := sorted(packages.HASHES.keys() - pyodide.keys())):
        warning = Message(
            "The copy of Pyodide lacks {files}. Functions that need statsmodels will give an "
            "error.",
            files=", ".join(absent),
        )
        print(translate(warning, arguments.lang))
    return 0
