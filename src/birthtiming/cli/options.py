"""The parser of the command line. It loads no numerical library, so that `--help` answers at once."""

from argparse import SUPPRESS, Action, ArgumentParser, BooleanOptionalAction, RawDescriptionHelpFormatter
from typing import Any

from birthtiming.models.birth_process.duration_forms import describe_forms
from birthtiming.surveys.options import OPTIONS, SHARED_FLAGS, Option

_EXAMPLE = "birthtiming read example > example.csv"
_FORMULA = "a formula, such as 'black + age:age + C(region, reference=north)'"
_LIST: dict[str, Any] = {"nargs": "+", "action": "extend"}  # One or more values, and the flag may be repeated.
_OUTPUT_HELP = "write the table here: .csv, .tsv, .xlsx, .dta, .parquet, .tex, .html or .md"
_AS_OF_HELP = "backdate the histories to this month"
_RECIPE_HELP = "read FILE through this recipe, such as dhs"
_CHANGES_HELP = "each woman's own changing covariates, by id and month"


class _VersionAction(Action):
    """The action of `--version`, which looks the version up only when it is asked for."""

    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"birthtiming {version('birthtiming')}")
        parser.exit()


def build_parser() -> ArgumentParser:
    """Build the parser of every command. A model's options have the names of its public function's keywords."""
    top = ArgumentParser(
        prog="birthtiming",
        description=(
            "Models of the timing of births. A terminal shows a short table, and a pipe or a file gets all of it as "
            "CSV."
        ),
        epilog=(
            f"example, on the simulated survey that comes with the package:\n  {_EXAMPLE}\n  birthtiming life-table "
            "example.csv --order 2"
        ),
        formatter_class=RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action=_VersionAction, nargs=0, default=SUPPRESS, help="show the version and exit")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add_command(name: str, summary: str, *example: str) -> ArgumentParser:
        epilog = "example:\n" + "\n".join(f"  {line}" for line in (_EXAMPLE, *example))
        # An option that is not given stays out of the result, so that the Python function's default applies.
        return commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=epilog,
            formatter_class=RawDescriptionHelpFormatter,
            argument_default=SUPPRESS,
            allow_abbrev=False,
        )

    def add_model(name: str, summary: str, example: str) -> ArgumentParser:
        sub = add_command(name, summary, f"birthtiming {name} example.csv {example}")
        _add_files(sub)
        _add_model_options(sub)
        return sub

    rates = add_model("rates", "Age-specific rates, and total and general fertility, as DHS counts them.", "--by race")
    _add_rates_options(rates)
    indicators = add_model(
        "indicators", "Birth intervals, age at first birth, children ever born and parity progression.", "--by race"
    )
    _add_period_options(indicators, "for period progression: ", " (default: 1:60)")
    indicators.add_argument(
        "--early-births", action="store_true", help="add the shares with a first birth before 15, 18, 20, 22 and 25"
    )
    _add_life_table_options(
        add_model("life-table", "Cumulative probabilities of a birth by month of the interval.", "--order 2 --by race")
    )

    first = add_model("coale-mcneil", "The Coale-McNeil schedule of age at first birth.", "--mean 'black + education'")
    for name in ("mean", "sd", "proportion"):
        first.add_argument(f"--{name}", metavar="F", help=_FORMULA)
    first.add_argument("--mothers-only", action="store_true", help="use mothers alone, and estimate no proportion")
    first.add_argument(
        "--fixed", action="append", metavar="NAME=VALUE", help="fix a coefficient, as in proportion=0.8 or mean.black=0"
    )
    _add_scenario_options(first, float)

    surface = add_model(
        "poisson-qs",
        "Fertility by year and age, from complete or partial histories. Its years end in June.",
        "--years 1990:2010",
    )
    surface.add_argument(
        "--years",
        metavar="FIRST:LAST",
        help="the years to report, where 2000 is July 1999 to June 2000 (default: those that the survey covers)",
    )
    surface.add_argument(
        "--knots", metavar="YEAR,YEAR", help="the knots of the level's spline (default: thirds of the exposure)"
    )
    surface.add_argument(
        "--last-age", metavar="AGE", help="the schedule's upper age, or auto to estimate it (default: 50)"
    )
    surface.add_argument("--half-cell", action="store_true", help="move births to the middle of their cells")
    surface.add_argument("--hold-before", type=int, metavar="YEAR", help="give earlier years this year's schedule")

    _add_birth_process_options(
        add_model("birth-process", "Hazards of successive conceptions, with stayers.", "--covariates 'black + bdur1'")
    )

    _add_interval_regression_options(
        add_model(
            "interval-regression",
            "Ratios of the hazard of the next birth, adjusted for age and order: a piecewise exponential model.",
            "--covariates 'black + education'",
        )
    )
    _add_rate_regression_options(
        add_model(
            "rate-regression",
            "Ratios of fertility rates, and the reconstructed trend in total fertility, as Stata's tfr2 gives them.",
            "--before 1:180 --each 5 --predict",
        )
    )

    spells = add_command(
        "spells",
        "Print the birth intervals in rows, as stsplit or survSplit would make them, for a model of your own.",
        "birthtiming spells example.csv --output spells.dta",
    )
    _add_files(spells)
    _add_spell_options(spells)
    spells.add_argument("--covariates", **_LIST, metavar="COLUMN", help="further columns of a raw file to add")
    spells.add_argument("--as-of", metavar="YYYY-MM", help=_AS_OF_HELP)
    spells.add_argument("--output", metavar="FILE", help=_OUTPUT_HELP)
    spells.add_argument("--recipe", metavar="RECIPE", help=_RECIPE_HELP)
    _add_reading_options(spells)

    read = add_command("read", "Print a survey as a history table.")
    read.add_argument("recipe", metavar="RECIPE", help="a built-in name, such as dhs or nsfg2002, or a recipe file")
    read.add_argument(
        "files", metavar="FILE", nargs="*", default=[], help="in place of the files that the recipe names"
    )
    read.add_argument("--covariates", **_to_argparse(OPTIONS["covariates"]))
    read.add_argument("--output", metavar="FILE", help=_OUTPUT_HELP)
    _add_reading_options(read)

    compare = add_command(
        "compare",
        "Print saved fits of one model side by side.",
        "birthtiming coale-mcneil example.csv --output plain.json",
        "birthtiming coale-mcneil example.csv --mean black --output race.json",
        "birthtiming compare plain.json race.json",
    )
    compare.add_argument("files", metavar="FIT.json", nargs="+", help="a fit saved by --output; it names its column")
    compare.add_argument("--test", action="store_true", help="print the tests between two nested fits instead")
    compare.add_argument("--output", metavar="FILE", help=_OUTPUT_HELP)

    init = add_command(
        "init",
        "Start a study of your files, which `run` makes into a report. With no file, write a template for the "
        "papers' tables.",
        "birthtiming init study example.csv --by race",
    )
    init.add_argument("directory", metavar="DIR")
    init.add_argument(
        "files", metavar="FILE", nargs="*", default=[], help="several surveys are pooled, and shown apart too"
    )
    init.add_argument("--recipe", metavar="RECIPE", help=_RECIPE_HELP)
    init.add_argument(
        "--by", action="append", metavar="COLUMN", help="compare this column's groups; repeat it for another column"
    )
    _add_max_age(init)
    _add_reading_options(init)
    run = add_command(
        "run",
        "Run the workflow. Other options and targets go to Snakemake.",
        "birthtiming init study example.csv --by race",
        "birthtiming run --directory study --dry-run",
    )
    run.add_argument(
        "--directory", "-d", metavar="DIR", default=".", help="where config/config.yaml is, and where results go"
    )
    run.add_argument("--show-jobs", action="store_true", help="print every job, and not only the progress")
    return top


def _add_files(sub: ArgumentParser) -> None:
    sub.add_argument(
        "files", metavar="FILE", nargs="+", help="a history table or a raw file; several surveys are pooled"
    )


def _add_period_options(sub: ArgumentParser, purpose: str, default: str = "") -> None:
    sub.add_argument(
        "--before", metavar="FIRST:LAST", help=f"{purpose}the months before each woman's interview{default}"
    )
    sub.add_argument("--years", metavar="FIRST:LAST", help="calendar years, in place of --before")
    _add_max_age(sub)


def _add_max_age(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--max-age", type=int, metavar="N", help="count only the months lived, and the births had, at ages up to N"
    )


def _add_rates_options(sub: ArgumentParser) -> None:
    _add_period_options(sub, "", " (default: 1:36)")
    sub.add_argument("--each", type=int, metavar="N", help="split that time into periods of N years")
    sub.add_argument("--single-ages", action="store_true", help="a rate for each year of age, and not for each five")
    sub.add_argument("--mean-age", action="store_true", help="add the mean age at childbearing")
    sub.add_argument("--orders", action="store_true", help="every row for the birth orders 1 to 4 and 5+ too")
    sub.add_argument("--marital", action="store_true", help="count births and exposure from the month of first union")
    sub.add_argument("--jackknife", action="store_true", help="DHS's standard errors (default: linearised)")


def _add_life_table_options(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--order", type=int, action="append", metavar="N", help="the interval; may be repeated (default: 1 to 6)"
    )
    sub.add_argument("--months", type=int, **_LIST, metavar="M", help="report only these months")
    sub.add_argument("--all-births", action="store_true", help="use all births, not only those within first marriage")
    sub.add_argument("--first-birth", action="store_true", help="the first birth of all women, by month of age")
    _add_period_options(sub, "a period's table, of ")
    sub.add_argument("--summary", action="store_true", help="the median, quintum and trimean, in place of the months")
    sub.add_argument(
        "--standardise", action="store_true", help="print each --by group's curve at all the groups' starting ages"
    )
    sub.add_argument(
        "--ages", type=int, **_LIST, metavar="AGE", help="for --standardise: where age groups begin (default: thirds)"
    )


def _add_birth_process_options(sub: ArgumentParser) -> None:
    sub.add_argument("--covariates", metavar="F", action="append", help=f"{_FORMULA}; '2=F' is for transition 2 alone")
    sub.add_argument("--transitions", type=int, metavar="N", help="how many conceptions (default: 3)")
    sub.add_argument("--duration", metavar="FORM", help=describe_forms())
    sub.add_argument("--knots", type=int, metavar="N", help="of the spline, in each transition (default: 6)")
    sub.add_argument("--no-stayers", dest="stayers", action="store_false", help="no stayers: all conceive in the end")
    sub.add_argument(
        "--series", action="append", metavar="FILE", help="covariates by year, and perhaps by quarter, month or age"
    )
    sub.add_argument("--changes", metavar="FILE", help=_CHANGES_HELP)
    sub.add_argument(
        "--mass-points",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="N",
        help="a number, or auto (default: 1)",
    )
    sub.add_argument("--starts", type=int, metavar="N", help="seeded starts for each mass point (default: 4)")
    sub.add_argument(
        "--least-gain", type=float, metavar="X", help="in log likelihood, for auto to add a point (default: 5)"
    )
    sub.add_argument("--separately", dest="joint", action="store_false", help="fit each transition alone")
    sub.add_argument("--start-age", type=int, metavar="AGE", help="when the first spell starts (default: 13)")
    sub.add_argument("--pause", type=int, metavar="MONTHS", help="from a conception to the next spell (default: 0)")
    sub.add_argument("--age-clock", action="store_true", help="measure every duration from the starting age")
    sub.add_argument("--hazard-ratios", action="store_true", help="print the covariates' effects as ratios")
    _add_scenario_options(sub, int)


def _add_spell_options(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--order", type=int, **_LIST, metavar="N", help="the birth orders, or 1 alone (default: all from the second)"
    )
    _add_period_options(sub, "", " (default: 1:60)")
    sub.add_argument(
        "--each", type=int, metavar="N", help="split that time into periods of N years, at the ages that they all see"
    )
    sub.add_argument(
        "--cuts",
        type=int,
        **_LIST,
        metavar="M",
        help="the months at which pieces of duration end (default: 9 12 18 24 30 36 48 60 84 120)",
    )
    sub.add_argument(
        "--lag", type=int, metavar="MONTHS", help="from a child's death until child_dead is 1 (default: 9)"
    )
    sub.add_argument("--changes", metavar="FILE", help=_CHANGES_HELP)


def _add_interval_regression_options(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--covariates", metavar="F", action="append", help=f"{_FORMULA}; it may use child_sex and child_dead"
    )
    _add_spell_options(sub)
    sub.add_argument(
        "--no-controls",
        dest="controls",
        action="store_false",
        help="do not adjust for her age at the start and the order",
    )
    sub.add_argument("--predict", action="store_true", help="print the median and the quintum of each class instead")


def _add_rate_regression_options(sub: ArgumentParser) -> None:
    sub.add_argument("--covariates", metavar="F", action="append", help=_FORMULA)
    _add_period_options(sub, "", " (default: 1:36)")
    sub.add_argument("--each", type=int, metavar="N", help="split that time into periods of N years")
    sub.add_argument(
        "--single-ages",
        action=BooleanOptionalAction,
        help="a rate for each year of age, or for each five as in tfr2 (default: single with --each)",
    )
    sub.add_argument("--marital", action="store_true", help="count births and exposure from her first union")
    sub.add_argument(
        "--predict", action="store_true", help="print the total fertility of each class and period instead"
    )


def _add_scenario_options(sub: ArgumentParser, age: type) -> None:
    sub.add_argument(
        "--scenario",
        action="append",
        metavar="NAME=VALUE",
        help="print what would change with urban=1, or 'wage*=1.1', for every woman; may be repeated",
    )
    sub.add_argument("--ages", type=age, **_LIST, metavar="AGE", help="for --scenario (default: 20 25 30 35 40)")


def _add_model_options(sub: ArgumentParser) -> None:
    group = sub.add_argument_group("every model")
    group.add_argument("--as-of", metavar="YYYY-MM", help=_AS_OF_HELP)
    group.add_argument(
        "--by", action="append", metavar="COLUMN", help="fit each value of this column; repeat it to cross columns"
    )
    group.add_argument("--level", type=float, metavar="P", help="the confidence level (default: 0.95)")
    group.add_argument(
        "--test", action="store_true", help="print tests in place of estimates: equal groups, terms, goodness of fit"
    )
    group.add_argument("--bootstrap", type=int, metavar="N", help="standard errors from N design-based replicates")
    group.add_argument("--seed", type=int, metavar="N", help="for the bootstrap and the starts (default: 0)")
    group.add_argument("--threads", type=int, metavar="N", help="results do not depend on it (default: 1)")
    group.add_argument("--output", metavar="FILE", help=f"{_OUTPUT_HELP}; .json saves the whole fit")
    group.add_argument("--plot", metavar="FILE", help="draw the fit as .png, .pdf or .svg")
    group.add_argument("--recipe", metavar="RECIPE", help=_RECIPE_HELP)
    _add_reading_options(sub)


def _add_reading_options(sub: ArgumentParser) -> None:
    group = sub.add_argument_group("reading the file")
    for name in SHARED_FLAGS:
        group.add_argument(f"--{name.replace('_', '-')}", **_to_argparse(OPTIONS[name]))


def _to_argparse(option: Option) -> dict[str, Any]:
    """Translate a reading option into the keywords of `add_argument`."""
    if option.kind is bool:
        return {"action": "store_true", "help": option.help}
    if option.kind is tuple:
        return {"action": "append", "metavar": option.metavar, "help": option.help}
    if option.several:
        return {"metavar": option.metavar, "help": option.help, "type": option.kind, **_LIST}
    values = _LIST if option.kind is list else {"type": option.kind}
    return {"choices": option.choices or None, "metavar": option.metavar, "help": option.help, **values}
