"""Forest plots of the tested claims: each estimate beside its variants and the paper's own effect size."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from birthtiming.plotting.forest import Forest, ForestRow, draw_forest, draw_forest_thumbnail
from birthtiming.plotting.style import save_figure
from birthtiming.report.exhibit import LEAD, Exhibit
from birthtiming.report.replication.claims import CLAIMS, Verdict
from birthtiming.report.replication.conclusions import find_leading_claim, select_best_evidence, select_variants
from birthtiming.report.replication.verdicts import CRITICAL


def draw_claims(exhibits: Sequence[Exhibit], folder: Path) -> dict[str, str]:
    """Draw a forest plot for each tested claim of one paper, and a small one for its leading claim.

    Returns the path of each PNG, by a key that `Exhibit.add_figures` reads.
    """
    claims, drawn = select_best_evidence(exhibits), {}
    variants, leading = select_variants(claims, exhibits), find_leading_claim(claims)
    titles = {each.dataset: each.dataset_title for each in exhibits}
    for claim in claims[claims["verdict"] != Verdict.UNTESTABLE].to_dict("records"):
        forest = _build_forest(claim, variants[variants["claim"] == claim["claim"]])
        key = f"{claim['dataset']}/{CLAIMS}"
        path = folder / claim["dataset"] / f"claim_{claim['claim']}.png"
        save_figure(draw_forest(forest, claim["says"], _write_subtitle(claim, titles[claim["dataset"]])), path)
        drawn[f"{key}/{claim['claim']}"] = path.as_posix()
        if leading and claim["claim"] == leading["claim"]:
            save_figure(draw_forest_thumbnail(forest), path := folder / f"{LEAD}.png")
            drawn[f"{key}/{LEAD}"] = path.as_posix()
    return drawn


def _build_forest(claim: Mapping[Any, Any], variants: pd.DataFrame) -> Forest:
    half_width = CRITICAL * claim["size_error"]
    published = ForestRow("The paper", claim["size"], claim["size"] - half_width, claim["size"] + half_width)
    others = [
        ForestRow(
            each["variant"] + " (not computed)" * pd.isna(each["estimate"]), each["estimate"], each["low"], each["high"]
        )
        for each in variants.to_dict("records")
    ]
    return Forest(
        ForestRow("Our test", claim["estimate"], claim["low"], claim["high"]),
        others,
        published if claim["size_verdict"] else None,
        x_label=claim["measured"],
        margin=claim["margin"],
    )


def _write_subtitle(claim: Mapping[Any, Any], dataset: str) -> str:
    verdict = f"{claim['verdict'].capitalize()}{', but fragile' * claim['shown_fragile']}."
    bars = "Bars are 95% intervals." if claim["std_error"] else "A whole population has no sampling error."
    margin = f" The margin of ±{claim['margin']:g} is shaded." if claim["margin"] > 0 else ""
    source = f"{dataset}. Evidence: {claim['evidence']}."
    return f"{verdict} {source} Each grey row changes one choice in our test. {bars}{margin}"
