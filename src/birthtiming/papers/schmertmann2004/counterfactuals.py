"""The national TFR without immigrants, and with the first year's mix of their origins.

National rates are the groups' fitted rates, weighted by each year's shares of the woman-years at ages 15 to 44.
"""

import pandas as pd

from birthtiming.inference.estimates.estimates import Estimates
from birthtiming.models.poisson_qs.time_series import Population
from birthtiming.papers.jobs import Analysis, Frames
from birthtiming.papers.results import choose_mark
from birthtiming.papers.schmertmann2004.fit_names import MAIN

WITHOUT_IMMIGRANTS, LEVEL, CHANGE = "without immigrants", "total fertility", "change"
TOGETHER = "with a known birthplace"
_NEARLY_ALL = 0.99
_ALL = "ALL"
_NATIVE, _BY_ORIGIN, _AS_ONE = "NATIVE", ("MEX", "OFB"), ("ALL_FB",)


def run(analysis: Analysis) -> Frames:
    """Compute the scenarios. They need converged fits of the native-born and the foreign-born."""
    named = {analysis.fit_settings[name]["group"]: name for name, fits in analysis.fits.items() if fits[MAIN].converged}
    immigrants = _BY_ORIGIN if set(_BY_ORIGIN) <= named.keys() else _AS_ONE
    groups, nation = (_NATIVE, *immigrants), None
    main = {group: analysis.fits[name][MAIN] for group, name in named.items()}
    if set(groups) <= named.keys():
        histories = {group: analysis.histories[named[group]] for group in groups}
        nation = Population.from_fits({group: main[group] for group in groups}, histories)
    if nation is None:
        return {"immigrants": pd.DataFrame()}
    frames = {"immigrants": _tabulate_scenarios(nation, immigrants)}
    # A fit of all women may rest on surveys that have no birthplace, and then need not lie between the groups.
    if _ALL in main and sum(main[group].n for group in groups) < _NEARLY_ALL * main[_ALL].n:
        frames[TOGETHER] = _pool_groups(nation)
    return frames


def _pool_groups(nation: Population) -> pd.DataFrame:
    """Tabulate the TFR and the ASFRs of the birthplace groups together, in the form that the figures read."""
    frames = []
    for rates in (nation.compute_tfr(nation.mix).add_labels(measure="tfr"), nation.predict_schedules()):
        low, high = rates.confidence_interval()
        frames.append(rates.labels.assign(ours=rates.point, std_error=rates.std_errors, low=low, high=high))
    cells = pd.concat(frames, ignore_index=True)
    return cells.assign(complete=cells["year"].isin(nation.mix.index[nation.complete]))


def _tabulate_scenarios(nation: Population, immigrants: tuple[str, ...]) -> pd.DataFrame:
    def to_cells(scenario: str, measure: str, found: Estimates) -> pd.DataFrame:
        return found.labels.assign(
            scenario=scenario,
            measure=measure,
            ours=found.point,
            std_error=found.std_errors,
            complete=nation.complete,
            mark=choose_mark(found.metadata.collect_flags()),
        )

    mixes = {WITHOUT_IMMIGRANTS: nation.isolate_group(_NATIVE)}
    if len(immigrants) > 1:
        first_year = nation.mix.index[0]
        mixes[f"with the origins of {first_year}"] = nation.hold_mix(immigrants, first_year)
    frames = [to_cells("as it was", LEVEL, nation.compute_tfr(nation.mix))]
    for name, mix in mixes.items():
        frames += [
            to_cells(name, LEVEL, nation.compute_tfr(mix)),
            to_cells(name, CHANGE, nation.compute_tfr_change(mix)),
        ]
    return pd.concat(frames, ignore_index=True)
