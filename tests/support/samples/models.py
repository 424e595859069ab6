"""Short-rate models for the tests."""

from support.acceptance import THESIS_MODEL
from xlrates.curves import NelsonSiegel
from xlrates.shortrate import build_model

CURVE = NelsonSiegel(0.06, -0.025, 0.02, 1.5, rates="zero")
REVERTING = {"r0": 0.05, "kappa": 0.3, "theta": 0.06}
JUMPS = {"jump_intensity": 2, "jump_mean": 0.004, "jump_sd": 0.003}
FACTORS = {
    "r0": 0.04, "kappa": 0.8, "theta0": 0.05, "nu": 0.2, "theta_bar": 0.06, "zeta": 0.08, "mu": 0.5,
}  # fmt: skip
AFFINE = FACTORS | {"sigma0": 0.0004, "sigma_bar": 0.0006, "eta": 0.02}
CHEN = FACTORS | {"sigma0": 0.02, "sigma_bar": 0.03, "eta": 0.1, "gamma": 0.7}
G2 = {"a": 0.07, "b": 0.5, "sigma": 0.01, "eta": 0.006, "rho": -0.7}
HJM = {
    "sigma1": 0.012, "kappa1": 0.02, "sigma2": 0.015, "kappa2": 0.4, "sigma3": 0.008, "kappa3": 1.5,
    "rho12": -0.6, "rho13": 0.2, "rho23": -0.5,
}  # fmt: skip
TWO_ROOTS = {
    "r0": 0.06, "v0": 0.002, "alpha": 0.002, "beta": 0.08, "gamma": 3, "delta": 0.3, "eta": 0.5,
    "nu": 1,
}  # fmt: skip
BRENNAN = {"r0": 0.05, "l0": 0.06, "kappa": 0.5, "sigma": 0.15, "eta": 0.08, "rho": 0.3}
SCHAEFER = {"r0": 0.05, "l0": 0.06, "m": 0.72, "mu": -0.01, "gamma": 0.007, "sigma": 0.03}

# Those whose prices have a formula.
PRICED = {
    "vasicek": build_model("vasicek", REVERTING | {"sigma": 0.02}),
    "vasicek with jumps": build_model("vasicek", REVERTING | {"sigma": 0.01} | JUMPS),
    "cir": build_model("cir", REVERTING | {"sigma": 0.1}),
    "cir at zero": build_model("cir", {"r0": 0.05, "kappa": 0.1, "theta": 0.1, "sigma": 0.5}),
    "cir with jumps": build_model("cir", REVERTING | {"sigma": 0.1} | JUMPS | {"jump_sd": 0.001}),
    "merton": build_model("merton", {"r0": 0.03, "drift": 0.002, "sigma": 0.01}),
    "hull-white": build_model("hull-white", {"kappa": 0.1, "sigma": 0.015}, CURVE),
    "ho-lee": build_model("ho-lee", {"sigma": 0.01}, CURVE),
    "chen-affine": build_model("chen-affine", AFFINE),
    "shifted cir": build_model("cir", REVERTING | {"sigma": 0.1}, CURVE),
    "g2": build_model("g2", G2, CURVE),
    "hjm": build_model("hjm", HJM, CURVE),
    "longstaff-schwartz": build_model("longstaff-schwartz", TWO_ROOTS),
}
UNPRICED = {
    "dothan": build_model("dothan", {"r0": 0.05, "sigma": 0.3}),
    "ckls": build_model("ckls", REVERTING | {"sigma": 0.9, "elasticity": 1.3}),
    "longstaff": build_model("longstaff", {"r0": 0.05, "kappa": 0.2, "theta": 0.25, "sigma": 0.1}),
    "chen": build_model("chen", CHEN),
    "correlated chen": build_model("chen", CHEN | {"rho_wv": 0.6, "rho_wu": -0.5, "rho_vu": -0.2}),
}
CONSOLS = {
    "brennan-schwartz": build_model("brennan-schwartz", BRENNAN),
    "schaefer-schwartz": build_model("schaefer-schwartz", SCHAEFER),
}
TREE = build_model("bdt", {"sigma": 0.2, "steps_per_year": 20}, CURVE)
MODELS = PRICED | UNPRICED | CONSOLS | {"bdt": TREE}
THESIS = build_model("chen", dict(THESIS_MODEL[1:]))
