"""The names that a study's jobs and files share. This loads no numerical library."""

STUDY = "study"  # Takes the place of a paper's name in jobs and paths.
WOMEN_FILE = "results/study/women.csv"
# The module that makes each part of the report, and the models that it fits.
PARTS = {
    "sample": ("rates",),
    "level": ("rates", "poisson_qs"),
    "first_births": ("life_table", "coale_mcneil", "indicators"),
    "intervals": ("life_table", "indicators"),
    "birth_process": ("birth_process",),
    "interval_regression": ("interval_regression", "rates"),
    "rate_regression": ("rate_regression", "rates"),
}
# The parts that have a rule of their own, fit_<part>. The rule study_part makes the rest.
REGRESSIONS = ("interval_regression", "rate_regression")
