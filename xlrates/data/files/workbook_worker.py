"""Run as a script: a workbook's bytes on standard input, its sheets pickled on standard output.

calamine ends its process when a damaged file asks for more memory than there is, so it gets a
process of its own. This file imports nothing of xlrates, and starts at once.
"""

import io
import pickle
import sys
from typing import Any

_MOST_MEMORY = 2 * 2**30


def sheets_of(content: bytes, most_cells: int, skipped: list[str]) -> list[tuple[str, bool, Any]]:
    """Each worksheet's name, whether it is visible, and its rows: or its size, if too large."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets: list[tuple[str, bool, Any]] = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        rows: Any = 0
        if about.name not in skipped:
            sheet = book.get_sheet_by_name(about.name)
            rows = (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
            if rows <= most_cells:
                most_cells -= rows
                rows = sheet.to_python(skip_empty_area=False) if rows else []
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    return sheets


def main() -> None:
    if sys.platform == "linux":
        import resource

        caps = [cap for cap in resource.getrlimit(resource.RLIMIT_AS) if cap > 0]
        resource.setrlimit(resource.RLIMIT_AS, (min([_MOST_MEMORY, *caps]),) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    search_path, *request = pickle.load(sys.stdin.buffer)
    sys.path[:] = search_path
    pickle.dump(sheets_of(*request), sys.stdout.buffer)


if __name__ == "__main__":
    main()
