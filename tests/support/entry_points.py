"""Calling a public function as a careless program would."""

import inspect

import numpy as np
import pandas as pd

from xlrates import XLRatesError

WRONG = (
    object(),
    None,
    "no such thing",
    {"a": 1},
    [[1.0, 2.0], [3.0]],
    pd.DataFrame({"a": ["x", "y"], "b": [1.0, 2.0]}),
    pd.Series([], dtype=float),
    np.ones((2, 2, 2)),
)


def crashes(function, *arguments, **keywords):
    """Puts each wrong value in each parameter of a sound call. Lists all that is not a refusal."""
    function(*arguments, **keywords)
    signature = inspect.signature(function)
    named = [n for n, p in signature.parameters.items() if p.kind != p.VAR_KEYWORD]
    sound = dict(zip(named, arguments, strict=False)) | keywords
    found = []
    for name in dict.fromkeys([*named, *keywords]):
        for wrong in WRONG:
            try:
                function(**sound | {name: wrong})
            except XLRatesError:
                pass
            except Exception as error:
                found.append(f"{name}={type(wrong).__name__}: {error!r}")
    return found
