"""The fits in tests/stored, all of the simulated example survey.

Each format's fits were saved by the code that wrote that format, and shown_version_N.json holds what `shown` gave
then. They stand for users' files, so never make them again: add a file for a new format.
"""

from functools import partial

import birthtiming as bt

FITS = {
    "life_table by race": partial(bt.fit_life_table, order=[1, 2], months=[24, 36], by="race"),
    "life_table bootstrap": partial(bt.fit_life_table, order=2, months=[24, 36], all_births=True, bootstrap=20),
    "coale_mcneil fixed": partial(bt.fit_coale_mcneil, mean="education", fixed={"proportion": 0.9}, by="race"),
    "coale_mcneil bootstrap": partial(bt.fit_coale_mcneil, mean="black", mothers_only=True, bootstrap=20),
    "poisson_qs by race": partial(bt.fit_poisson_qs, years=(2000, 2001), by="race"),
    "birth_process by race": partial(bt.fit_birth_process, covariates={2: "bdur1"}, transitions=2, by="race"),
    "birth_process alone": partial(
        bt.fit_birth_process, covariates={1: "black", 2: "education"}, transitions=2, joint=False, start_age=16
    ),
}
NEW_IN_FORMAT_2 = {
    "crossed as_of": partial(
        bt.fit_life_table, order=2, months=36, by=["race", "education"], as_of="2008-01", level=0.9
    ),
}
NEW_IN_FORMAT_3 = {
    "rates": partial(bt.fertility_rates, before=(1, 120), each=5, jackknife=True),
    "indicators": bt.fertility_indicators,
    "period table": partial(bt.fit_life_table, order=2, years=(2000, 2009), months=[24, 36], by="race"),
    "first birth": partial(bt.fit_life_table, first_birth=True, months=[240, 360]),
    "poisson_qs": partial(bt.fit_poisson_qs, years=(2000, 2001), last_age="auto"),
    "spline": partial(
        bt.fit_birth_process, covariates="bdur1 + born_year", transitions=2, duration="spline", knots=4, stayers=False
    ),
}
NEW_IN_FORMAT_4 = {
    "rates to an age": partial(bt.fertility_rates, before=(1, 180), each=5, max_age=37),
    "indicators to an age": partial(bt.fertility_indicators, before=(121, 180), max_age=39),
    "period table to an age": partial(bt.fit_life_table, order=2, before=60, months=[24, 36], max_age=29),
    "kept weights": partial(bt.fit_coale_mcneil, keep_weights=True),
    "thin transition": partial(bt.fit_birth_process, transitions=5, stayers=False),
}
NEW_IN_FORMAT_5 = {
    "rates by order": partial(bt.fertility_rates, before=120, max_age=24, marital=True, orders=True, mean_age=True),
    "early births": partial(bt.fertility_indicators, early_births=True),
    "marital table": partial(bt.fit_life_table, order=2, months=[24, 36]),
    "interval regression": partial(bt.fit_interval_regression, covariates="education", before=120, each=5),
    "rate regression": partial(bt.fit_rate_regression, covariates="black", years=(2001, 2010), each=5),
}
_PREDICT = {
    "interval_regression": {"measure": ["median", "quintum"]},
    "rate_regression": {},
    "life_table": {"months": [24, 36]},
    "coale_mcneil": {"ages": [20, 30]},
    "poisson_qs": {"years": [2000], "ages": [20, 30]},
    "birth_process": {"ages": [30], "draws": 400},
}


def shown(fit, histories):
    if fit.by == "transition" or fit.model not in _PREDICT:  # Transitions that were fitted alone predict nothing.
        return {"table": fit.table}
    data = histories.frame.head(2) if fit.model in ("coale_mcneil", "birth_process") else None
    options = {"months": [240, 360]} if "age" in fit.table else _PREDICT[fit.model]  # A first birth runs on age.
    return {"table": fit.table, "predict": fit.predict(data, **options)}
