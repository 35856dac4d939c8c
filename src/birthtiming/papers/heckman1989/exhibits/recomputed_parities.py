"""From the printed numbers alone: the statistics of Tables 5, 8 and 10, and Table 5's predictions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtri

from birthtiming.models.birth_process.diagnostics.goodness_of_fit import joint, single_cell
from birthtiming.papers.heckman1989.exhibits.rounding import ROUNDING_NOTE
from birthtiming.papers.heckman1989.fit_names import DEMOGRAPHIC
from birthtiming.papers.heckman1989.forward import predicted_from_table_4
from birthtiming.papers.heckman1989.published import JOINT, PAPER, cohort_sizes, parity_shares
from birthtiming.papers.published import printed, rounded
from birthtiming.papers.results import Results
from birthtiming.report.exhibit import Table
from birthtiming.report.replication.placebo_tests import Scoring

_SHARE_UNIT = 0.001


def goodness(specification: str, results: Results) -> Table:
    sizes, frames = cohort_sizes()["count"], []
    for _, block in parity_shares(specification).groupby(["cohort", "age"]):
        cohort, age = block[["cohort", "age"]].iloc[0]
        block = block.set_index("conceptions")
        measures = {"chi_square": _statistics(block, sizes[str(cohort)])}
        if specification == DEMOGRAPHIC:
            measures = {"predicted": _predictions(block, results.settings["assumed_shares"])} | measures
        frames += [cells.assign(cohort=cohort, age=age, measure=name) for name, cells in measures.items()]
    keys, findings = ["cohort", "age", "conceptions", "measure"], []
    cells = pd.concat(frames).reset_index().set_index(keys).reset_index()  # The keys come first.
    note = f"The statistics, from the printed shares. {ROUNDING_NOTE} So a few differ by unlucky rounding alone."
    if specification == DEMOGRAPHIC:
        predicted = cells[cells["measure"] == "predicted"]
        misses = (predicted["ours"] - predicted["published"]).abs().groupby(predicted["cohort"]).max()
        finding = (
            "Table 4's estimates give Table 5's predicted shares within "
            f"{', '.join(f'{miss:.3f}' for miss in misses)} in cohorts 1 to 4."
        )
        findings.append(finding)
        note += f" {finding} They rest on assumed shares of urban and white-collar women, and get no verdict."
    return Table(
        cells,
        ["age", "conceptions"],
        ["cohort", "measure"],
        note=note,
        findings=findings,
        scoring=Scoring(["measure"], "cohort"),
    )


def _statistics(block: pd.DataFrame, women: int) -> pd.DataFrame:
    """`block` is the printed rows of one cohort at one age, by `conceptions`."""
    shares = block.drop(JOINT)

    def statistics(inputs: pd.Series) -> dict[str, float]:
        predicted, actual = inputs["predicted"].to_numpy(), inputs["actual"].to_numpy()
        by_parity = dict(zip(shares.index, single_cell(women, predicted, actual), strict=True))
        return by_parity | {JOINT: joint(women, predicted, actual)}

    inputs = pd.concat({"predicted": shares["predicted"], "actual": shares["actual"]}, names=["share"])
    ours = rounded(inputs, _SHARE_UNIT).apply(statistics).table().set_index("measure")
    # Where two shares are printed alike the slope is nil, and only the square of their rounding is left.
    # That difference is triangular, with variance v = unit^2 / 6 and a fourth moment of 2.4 v^2.
    curved = women * _SHARE_UNIT**2 / 6 / (shares["predicted"] * (1 - shares["predicted"])) * np.sqrt(2.4)
    curved[JOINT] = curved.sum()
    return pd.DataFrame(index=block.index).assign(
        ours=ours["estimate"],
        std_error=np.sqrt(ours["std_error"] ** 2 + curved**2),
        published=block["chi_square"],
        rounding=0.01,
        scored=True,
        digits=2,
    )


def _predictions(block: pd.DataFrame, backgrounds: Mapping[str, float]) -> pd.DataFrame:
    (cohort,), (age,) = block["cohort"].unique(), block["age"].unique()
    ours = predicted_from_table_4(cohort, [age], backgrounds).table().set_index("conceptions")
    cells = ours[["estimate", "monte_carlo_error"]].rename(columns={"estimate": "ours"})
    return cells.assign(published=block["predicted"])


def critical_values(results: Results) -> Table:
    table = printed(PAPER, "critical_values").query("table == 5")
    cells = table[["kind", "df", "level"]].assign(
        ours=chdtri(table["df"], table["level"]),
        std_error=0.0,
        published=table["critical_value"],
        rounding=0.01,
        scored=True,
    )
    note = "The right critical values, beside those printed under Tables 5, 8 and 10."
    return Table(cells, ["kind", "df", "level"], digits=2, note=note)
