"""Model blocks."""

from xlrates.data.cells.one_cell import Cell
from xlrates_udfs.examples import Sample

VASICEK = Sample("VasicekModel", lambda: [[*row] for row in EXAMPLE_BLOCKS["vasicek"].items()])
CIR = Sample("CIRModel", lambda: [[*row] for row in EXAMPLE_BLOCKS["cir"].items()])
CIR_WITHOUT_NOISE = Sample("CIRWithoutNoise", lambda: [*CIR.rows()[:-1], ["sigma", 0.0]])
FLAT_CURVE = Sample("FlatCurve", lambda: [["curve", "zero"], ["1Y", 0.05]])
HULL_WHITE = Sample(
    "HullWhiteModel",
    lambda: [["model", "hull-white"], ["kappa", 0.05], ["sigma", 0.01], *FLAT_CURVE.rows()],
)

_REVERTING = {"r0": 0.05, "kappa": 0.3, "theta": 0.06}
_CURVE: dict[str, Cell] = {"curve": "zero", "1Y": 0.05, "10Y": 0.055}
_MEAN = {"theta0": 0.05, "nu": 0.2, "theta_bar": 0.06, "zeta": 0.05}
# A block for each model and for its main variants, which the workbook and the manual show.
EXAMPLE_BLOCKS: dict[str, dict[str, Cell]] = {
    "vasicek": {"model": "vasicek", **_REVERTING, "sigma": 0.01},
    "cir": {"model": "cir", **_REVERTING, "sigma": 0.08},
    "merton": {"model": "merton", "r0": 0.05, "drift": 0.002, "sigma": 0.01},
    "dothan": {"model": "dothan", "r0": 0.05, "sigma": 0.2},
    "longstaff": {"model": "longstaff", "r0": 0.05, "kappa": 0.2, "theta": 0.25, "sigma": 0.05},
    "ckls": {"model": "ckls", **_REVERTING, "sigma": 0.5, "elasticity": 1.3},
    "ho-lee": {"model": "ho-lee", "sigma": 0.01, **_CURVE},
    "hull-white": {"model": "hull-white", "kappa": 0.05, "sigma": 0.01, **_CURVE},
    "bdt": {"model": "bdt", "vol 1Y": 0.2, "vol 10Y": 0.16, "vol 30Y": 0.1, **_CURVE},
    "vasicek with jumps": {
        "model": "vasicek", **_REVERTING, "sigma": 0.01, "jump_intensity": 2.0,
        "jump_mean": 0.0025, "jump_sd": 0.003,
    },
    "cir with a curve": {"model": "cir", **_REVERTING, "sigma": 0.08, **_CURVE},
    "g2": {"model": "g2", "a": 0.07, "b": 0.5, "sigma": 0.01, "eta": 0.006, "rho": -0.7, **_CURVE},
    "hjm": {
        "model": "hjm", "sigma1": 0.012, "kappa1": 0.02, "sigma2": 0.015, "kappa2": 0.4,
        "rho12": -0.6, **_CURVE,
    },
    "longstaff-schwartz": {
        "model": "longstaff-schwartz", "r0": 0.05, "v0": 0.0004, "alpha": 0.002, "beta": 0.02,
        "gamma": 5.0, "delta": 0.3, "eta": 1.2, "nu": 1.0,
    },
    "brennan-schwartz": {
        "model": "brennan-schwartz", "r0": 0.05, "l0": 0.06, "kappa": 0.5, "sigma": 0.15,
        "eta": 0.08, "rho": 0.3,
    },
    "schaefer-schwartz": {
        "model": "schaefer-schwartz", "r0": 0.05, "l0": 0.06, "m": 0.72, "mu": -0.01,
        "gamma": 0.007, "sigma": 0.03,
    },
    "chen": {
        "model": "chen", "r0": 0.05, "kappa": 0.8, "gamma": 0.4, **_MEAN, "sigma0": 0.02,
        "mu": 0.5, "sigma_bar": 0.03, "eta": 0.1,
    },
    "chen-affine": {
        "model": "chen-affine", "r0": 0.05, "kappa": 0.8, **_MEAN, "sigma0": 0.0002, "mu": 0.5,
        "sigma_bar": 0.0003, "eta": 0.01,
    },
}  # fmt: skip
