"""Each command's options as factors, for tests/test_option_pairs.py.

A level is what a user would type, and a factor's first level is its default. Options that exclude each other, or that
need each other, are levels of one factor: a refusal would hide every other pair in its row.
"""

from support.survey_kinds import FORMS, KINDS


def given(*levels):
    return ["", *levels]


SURVEY = {"kind": list(KINDS), "form": list(FORMS), "impossible": given("--drop-impossible")}
TABLES = [f"--output out.{ending}" for ending in ("tsv", "xlsx", "dta", "parquet", "tex")]
EVERY_MODEL = SURVEY | {
    "as of": given("--as-of 2011-06"),
    "level": given("--level 0.8"),
    "bootstrap": given("--bootstrap 4 --seed 3"),
    "threads": given("--threads 2"),
    "weights": given("--keep-weights"),
    "output": given(*TABLES, "--output out.json"),
    "plot": given("--plot out.svg"),
}
BY = ("--by urban", "--by urban --by school")
# With no model to test, --test needs groups.
DIRECT = EVERY_MODEL | {
    "groups": given(*BY, "--by urban --test", "--by school --test"),
    "window": given("--before 1:120", "--before 181:240", "--years 2005:2010"),
    "max age": given("--max-age 32"),
}
FITTED = EVERY_MODEL | {"groups": given(*BY)}
PERIODS = {
    "window": given("--before 1:120 --each 5", "--before 181:240", "--years 2005:2010", "--years 2005:2010 --each 3"),
    "max age": DIRECT["max age"],
}
SPELLS = PERIODS | {
    "orders": given("--order 1", "--order 2 3"),
    "cuts": given("--cuts 200 260"),
    "lag": given("--lag 0"),
}
REGRESSION = FITTED | {"table": given("--covariates income --test", "--predict")}

COMMANDS = {
    "rates": DIRECT
    | {"each": given("--each 1", "--each 3"), "ages": given("--single-ages")}
    | {"mean age": given("--mean-age"), "orders": given("--orders"), "marital": given("--marital")}
    | {"bootstrap": given("--bootstrap 4 --seed 3", "--jackknife")},
    "indicators": DIRECT | {"early births": given("--early-births")},
    "life-table": FITTED
    | {
        "table": [
            *DIRECT["window"],
            *("--by school --test", "--by school --test --before 1:120"),
            *("--by school --standardise", "--by school --standardise --ages 20 25"),
        ],
        "groups": given("--by urban"),
        "interval": given("--order 2", "--order 1 --order 3", "--all-births --order 2", "--first-birth"),
        "max age": DIRECT["max age"],
        "rows": given("--months 24 60 300", "--summary"),
    },
    "coale-mcneil": FITTED
    | {
        "mean": given("--mean income", "--mean 'income + C(region)'"),
        "sd": given("--sd income"),
        "proportion": given("--proportion income", "--mothers-only", "--fixed proportion=0.9"),
        "table": given(
            "--test", "--mean income --scenario 'income*=1.1'", "--mean income --scenario income=1 --ages 22"
        ),
    },
    "poisson-qs": FITTED
    | {
        "years": given("--years 2000:2010", "--years 1980:2020"),
        "knots": given("--knots 2002", "--knots 1998,2006"),
        "last age": given("--last-age 45", "--last-age auto"),
        "cells": given("--half-cell"),
        "hold": given("--hold-before 1995"),
        "table": given("--test"),
    },
    "birth-process": FITTED
    | {
        "covariates": given(
            "--covariates 'C(region) + bdur1'",
            "--covariates 2=income",
            "--series wage.csv --covariates wage",
            "--changes pupils.csv --covariates pupil",
        ),
        "transitions": given("--transitions 2"),
        "duration": given(
            *(f"--duration {form}" for form in ("exponential", "gompertz", "quadratic", "0,1", "spline --knots 3"))
        ),
        "stayers": given("--no-stayers"),
        "mixture": given("--separately", "--mass-points 2 --starts 1", "--mass-points auto --starts 1 --least-gain 8"),
        "start": given("--start-age 12"),
        "pause": given("--pause 9"),
        "clock": given("--age-clock"),
        "table": given(
            "--test", "--covariates income --hazard-ratios", "--covariates income --scenario income=1 --ages 25"
        ),
    },
    "interval-regression": REGRESSION
    | SPELLS
    | {
        "covariates": given("--covariates 'C(region) + in_union'", "--changes pupils.csv --covariates pupil"),
        "controls": given("--no-controls"),
    },
    "rate-regression": REGRESSION
    | PERIODS
    | {
        "covariates": given("--covariates urban", "--covariates 'C(region) + income'"),
        "ages": given("--single-ages", "--no-single-ages"),
        "marital": given("--marital"),
    },
    "spells": SURVEY
    | SPELLS
    | {name: EVERY_MODEL[name] for name in ("as of", "weights")}
    | {"covariates": given("--covariates income in_union", "--changes pupils.csv"), "output": given(*TABLES[:-1])},
    "read": SURVEY
    | {
        "kind": [kind for kind in KINDS if kind != "pooled"],
        "form": [form for form in FORMS if "--recipe" not in form],
        "covariates": given("--covariates note"),
        "weights": EVERY_MODEL["weights"],
        "output": given(*TABLES),
    },
    "init": SURVEY | {"groups": given(*BY), "max age": DIRECT["max age"], "weights": EVERY_MODEL["weights"]},
    "compare": {
        "kind": list(KINDS),
        # The command that saves both fits, and what it adds for the second.
        "fits": [
            "coale-mcneil | --mean income",
            "birth-process --transitions 2 | --covariates income",
            "poisson-qs --knots 2002 | --last-age auto",
            "life-table --order 2 --months 24 60 | --all-births",
            "interval-regression | --covariates income",
            "rate-regression | --covariates urban",
            "rates | --jackknife",
            "indicators | --before 1:120",
        ],
        "fitted": given("| --by urban", "| --bootstrap 4"),
        "table": given("--test"),
        "output": given(*TABLES),
    },
}
# These keep their default wherever no pair needs another level.
COSTLY = ("plot", "bootstrap", "mixture", "last age")
