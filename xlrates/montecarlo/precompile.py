"""Compiles every loop ahead of its first use."""

from xlrates.curves import svensson_kernel
from xlrates.entry_points import entry_point
from xlrates.kernels import compiler, elementwise
from xlrates.montecarlo import generator, running_moments, streaming_quantiles, time_stepping
from xlrates.montecarlo.steps.stepper import STEPS
from xlrates.shortrate import formulas


@entry_point
def warm_up() -> None:
    """Compiles every loop into numba's cache on disk, so that no later call waits for it."""
    if not compiler.is_available():
        return
    for method in generator.COMPILED:
        generator.compiled_loop(method)
    running_moments.compiled_loop()
    svensson_kernel.compiled_loop()
    streaming_quantiles.compiled_loop()
    for step in STEPS.values():  # complete, since `streaming_quantiles` imports every scheme
        time_stepping.advance_loop(step, use_compiled=True)
    for model in ("vasicek", "cir"):
        for result in ("price", "yield", "forward"):
            elementwise.compiled_loop(getattr(formulas, f"{model}_{result}"))
