"""What the scripts say, by the name that they use. They fill in the fields."""

from typing import NewType

# Marks a text for translation, as gettext's N_ does. Unlike the library's Message, it is only the
# template, since the values are known in the browser alone.
Message = NewType("Message", str)

_IN_CELLS = {
    "downloadFailed": Message(
        "xlrates could not download {file} ({detail}). Check the connection, then press Restart "
        "and recalculate in the xlrates pane."
    ),
    "stalled": Message("nothing arrived for a minute"),
    "wrongFile": Message(
        "{file} is not the file that xlrates expects, so it was not used. Press Restart and "
        "recalculate in the xlrates pane, or tell whoever hosts the add-in."
    ),
    "notStarted": Message(
        "Python could not start in this browser ({detail}). Update the browser, or macOS and Excel."
    ),
    "crashed": Message(
        "Python stopped twice on this formula, perhaps for lack of memory ({detail}). Use smaller "
        "inputs."
    ),
    "stopped": Message(
        "The calculation was stopped. Press Restart and recalculate in the xlrates pane."
    ),
    "noExcel": Message("xlrates could not read the workbook ({detail}). Enter the formula again."),
    "blankOrZero": Message(
        "Excel passes a blank cell as 0, and in {address} the two cannot be told apart. Copy "
        "those cells into this workbook."
    ),
    "tooLarge": Message(
        "The result is too large for Excel on the web, which takes about 200,000 numbers from a "
        "formula. Ask for fewer."
    ),
    "needsReference": Message("XLRatesWhy needs the address of the cell with the error, as in B2."),
    "notRemembered": Message(
        "If this error comes from xlrates, it dates from before the cell was moved or the workbook "
        "was opened. Enter its formula again to see the reason."
    ),
    "untraceable": Message(
        "This formula is too long or too involved for its error to be traced. Put each xlrates "
        "function in a cell of its own."
    ),
    "noError": Message("This cell has no error."),
    "notOurs": Message(
        "The error {error} does not come from an xlrates formula in this cell. Check the formula "
        "and the cells that it refers to."
    ),
    "needsPrefix": Message(
        "In Excel for Mac and the web, xlrates functions have a prefix. Write {name}."
    ),
    "tooManyCells": Message(
        "Excel on the web passes a function at most 10,000 cells. If this formula has more, give "
        "the large range a name, such as history, and write {argument} in its place."
    ),
    "tableNeedsCount": Message(
        "Without COUNTA, the formula would not follow changes to {name}. Write {argument}."
    ),
    "noSuchTable": Message(
        "The workbook has no range named {name}. Define it in the Name Manager."
    ),
    "tableTooLarge": Message(
        "{name} reaches over more than 2,000,000 cells. Clear any stray cell below or beside the "
        "table, or name fewer cells."
    ),
    "tableDiffers": Message(
        "The count after {name} is not that of its filled cells. Write {argument}, or, if it is so "
        "already, enter the formula again."
    ),
    "newBuild": Message(
        "A new version of xlrates has replaced this one on its server. Save the workbook, close it "
        "and open it again. On the web, reload the page."
    ),
}
_STATES = {
    "idle": Message("Python starts with the first formula."),
    "downloading": Message("Downloading {name}: {megabytes} MB"),
    "starting": Message("Starting {name}…"),
    "calculating": Message("Calculating {name}: {done} of {total} done"),
    "ready": Message("Ready. Python runs on this computer."),
    "stop": Message("Stop calculating"),
    "restart": Message("Restart and recalculate"),
    "outside": Message("This is an add-in for Excel. Add the file manifest.xml there to use it."),
    "failed": Message("Excel refused: {detail}"),
}
_REFERENCE = {
    "functions": Message("Formulas"),
    "search": Message("Search by name or subject"),
    "noneFound": Message("No function matches. Try fewer words."),
    "back": Message("‹ All functions"),
    "argumentsHint": Message(
        "Type a number, a date (2025-06-16), text or cells (A1:B9). Start a name or a formula "
        "with =, and also a cell where a word is expected. Arguments in brackets are optional."
    ),
    "selection": Message("Selection"),
    "destination": Message("Cell for the formula"),
    "insert": Message("Insert the formula"),
    "overwrite": Message("Replace its content"),
    "required": Message("Fill in {name}."),
    "ambiguous": Message(
        "{name} could be two numbers. Write {whole} or, for the one with decimals, {decimal}."
    ),
    "grouped": Message("Write {name} without marks between the thousands."),
    "named": Message(
        "Excel on the web cannot pass so many cells, so they are passed by a new name: {names}."
    ),
    "noDate": Message("{name} is not a date. Write the year, the month and the day."),
    "oneCell": Message("Name one cell for the formula, such as D2."),
    "occupied": Message("{address} is not empty."),
    "inserted": Message("The formula is in {address}."),
    "optionsTitle": Message("Keys of options"),
    "exampleTitle": Message("An example"),
}
_TASKS = {
    "import": Message("Import"),
    "file": Message("A CSV, text or xlsx file"),
    "kind": Message("What it holds"),
    "bonds": Message("A list of bonds"),
    "curves": Message("A history of yield curves"),
    "rates": Message("The history of one short rate"),
    "banking": Message("The bank's assets and liabilities"),
    "macro": Message("Other dated series, such as macro data"),
    "options": Message("Options, if the file needs them"),
    "read": Message("Import the file"),
    "private": Message("The file is read on this computer, and is not uploaded."),
    "noFile": Message("Choose a file first."),
    "fileChanged": Message("The file has been saved or moved since you chose it. Choose it again."),
    "unusableRows": Message(
        "Rows that cannot be used: {count}. The column {column} gives the reasons."
    ),
    "whereTo": Message(
        "Rows read: {rows}. Replace the data on the sheet {sheet}? This cannot be undone."
    ),
    "replace": Message("Replace the data"),
    "addSheet": Message("Use a new sheet"),
    "noRoom": Message("The data sheet has too little room for this file. Use a new sheet."),
    "imported": Message("Rows imported to the sheet {sheet}: {rows}."),
    "models": Message("The short-rate models"),
    "calibrateHint": Message(
        "Replaces the parameters in use with the estimates from the rate history. This cannot be "
        "undone."
    ),
    "calibrate": Message("Put the estimates to use"),
    "calibrated": Message(
        "Models whose parameters are now their estimates: {done} of {total}. The rest are still "
        "calculating, are switched off or could not be fitted."
    ),
    "allCalibrated": Message("The parameters of every model are now its estimates."),
    "errors": Message("Errors"),
    "explainHint": Message("Select a cell that shows an error."),
    "explain": Message("Explain the error"),
    "test": Message("Test"),
    "testHint": Message(
        "Calculates every function's example here, and compares it with an independent value."
    ),
    "runTest": Message("Start the self-test"),
    "tested": Message("Functions that agree: {done} of {total}"),
    "testStopped": Message(
        "The self-test was stopped. Functions that agree: {done} of {total}. Not run: {notRun}."
    ),
    "differs": Message("gave {found} instead of {expected}"),
    "lastRun": Message("Last run from the pane: {time}"),
}
TEXTS = _IN_CELLS | _STATES | _REFERENCE | _TASKS
