"""Composition against coefficients, and projected against observed childlessness."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from birthtiming.histories.table import Histories
from birthtiming.inference.delta import delta, jacobian
from birthtiming.inference.design import Influence, joint_covariance, standard_errors
from birthtiming.models.coale_mcneil.likelihood import FirstBirths
from birthtiming.models.coale_mcneil.schedule import cumulative, parameters
from birthtiming.models.result import Fit
from birthtiming.papers.bloom1983.fits import censored, older_women
from birthtiming.papers.bloom1983.samples import Samples
from birthtiming.papers.jobs import Analysis, Frames, Settings

_MEASURES = ("mean age at first birth", "share of first births at 25-34", "share childless")
_PARTS = ("older cohort", "younger cohort", "change", "from composition", "from coefficients")
_MOST_PATTERNS = 200


def run(analysis: Analysis) -> Frames:
    channels, projections = [pd.DataFrame()], []
    for subgroup, fits in analysis.fits.items():
        settings, histories = analysis.fit_settings[subgroup], analysis.histories[subgroup]
        pair = list(map(str, analysis.settings["compare"].get(subgroup, analysis.settings["otherwise"])))
        name = "mu_covariates" if settings["mothers_only"] else "mu_e_covariates"
        found = [fit for cohort in pair if (fit := fits.get(f"{cohort}|{name}")) and fit.converged]
        if len(found) == 2 and found[0].keys == found[1].keys:
            samples = Samples(histories, settings)
            frame = _two_channels(found, [samples.common(cohort) for cohort in pair])
            channels.append(
                frame.assign(sample=f"{subgroup}, {' to '.join(pair)}", mark="!" * any(fit.flags for fit in found))
            )
        if settings["censor_at"]:
            projections += [{"sample": subgroup} | row for row in _projections(fits, histories, settings)]
    return {"channels": pd.concat(channels, ignore_index=True), "projections": pd.DataFrame(projections)}


def _two_channels(fits: list[Fit], cohorts: list[Histories]) -> pd.DataFrame:
    """Each channel is averaged over the two orders in which the change can be made, so that they add up."""
    women = [FirstBirths(histories, fit.details["formulas"]) for fit, histories in zip(fits, cohorts, strict=True)]
    points, influences = [], []
    for fit, each in zip(fits, women, strict=True):
        shares = np.bincount(each.pattern, each.design.weight) / fit.n
        error = each.scores(fit.values).times(np.nan_to_num(fit.simple_variance)).by_woman()
        # With a continuous covariate there are too many shares to carry, and composition is taken as known.
        of_shares = (
            (np.eye(len(shares))[each.pattern] - shares) / fit.n if len(shares) <= _MOST_PATTERNS else error[:, :0]
        )
        points.append(np.concatenate([fit.values, shares[: of_shares.shape[1]]]))
        influences.append(Influence(each.design, np.hstack([error, of_shares])))

    def outcome(point: np.ndarray, coefficients_of: int, women_of: int) -> np.ndarray:
        parts, size, each = np.split(point, [len(points[0])]), len(fits[0].values), women[women_of]
        shares = (
            parts[women_of][size:] if len(parts[women_of]) > size else np.bincount(each.pattern, each.design.weight)
        )
        mean, sd, proportion = parameters(each.matrix, each.keys, parts[coefficients_of][:size])
        mothers = shares * proportion
        late = cumulative(35, mean, sd) - cumulative(25, mean, sd)
        return np.array(
            [mothers @ mean / mothers.sum(), mothers @ late / mothers.sum(), 1 - mothers.sum() / shares.sum()]
        )

    def parts(point: np.ndarray) -> np.ndarray:
        old, mixed, other_mix, young = (outcome(point, *choice) for choice in ((0, 0), (0, 1), (1, 0), (1, 1)))
        composition = (mixed - old + young - other_mix) / 2
        return np.column_stack([old, young, young - old, composition, young - old - composition])

    values, errors = delta(parts, np.concatenate(points), joint_covariance(influences))
    index = pd.MultiIndex.from_product([_MEASURES, _PARTS], names=["measure", "part"])
    frame = pd.DataFrame({"ours": values.ravel(), "std_error": errors.ravel()}, index).reset_index()
    return frame[frame["measure"] != _MEASURES[-1]] if women[0].mothers_only else frame


def _projections(fits: Mapping[str, Fit], histories: Histories, settings: Settings) -> Iterator[dict[str, Any]]:
    until = settings["project_to"]

    def childless(point: np.ndarray) -> np.ndarray:
        return 1 - point[2] * cumulative(until, point[0], point[1])

    for group, women in older_women(histories, settings).items():
        for age in settings["censor_at"]:
            fit = fits[f"projection|{group}|{age}"]
            if not fit.fitted:
                continue
            used = FirstBirths(censored(women, age), fit.details["formulas"])
            none = ~(women.births[:, 0] < women.numbers("born") + 12 * until)[used.design.rows]
            observed, projected = used.design.weight @ none / fit.n, float(childless(fit.values))
            slopes = fit.simple_variance @ jacobian(childless, fit.values, fit.simple_variance).T
            errors = np.column_stack([(none - observed) / fit.n, used.scores(fit.values).times(slopes).by_woman()])
            errors = standard_errors(
                Influence(used.design, np.column_stack([errors, errors[:, 1] - errors[:, 0]])).covariance()
            )
            about = {
                "women_of": group,
                "women": fit.n,
                "censored_at": age,
                "mark": "!" * bool(fit.flags),
                "note": fit.status,
            }
            for name, value, error in zip(
                ("observed", "projected", "miss"), (observed, projected, projected - observed), errors, strict=True
            ):
                yield (
                    about
                    | {"share_childless": name, "ours": value, "std_error": error}
                    | ({"mark": ""} if name == "observed" else {})
                )
