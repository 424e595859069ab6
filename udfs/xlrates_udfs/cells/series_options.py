"""What the options of the statistical functions share."""

from xlrates import checks
from xlrates.data.cells.one_cell import Cell
from xlrates.errors import InputError
from xlrates_udfs.cells.curve_fits import read_numbers


def read_lags(argument: str, cell: Cell) -> list[int]:
    return [checks.whole(argument, lag, 1) for lag in read_numbers(argument, cell)]


def unused_error(key: str, users: str) -> InputError:
    return InputError(
        "The option `{key}` applies only with {users}. Remove it.", key=key, users=users
    )
