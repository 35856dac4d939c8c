"""The strata and primary sampling units (PSUs) of a history table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from birthtiming.histories.validation.parse_cells import factorise, to_text

# A subgroup is a domain: this column remembers how many PSUs her stratum has in the whole sample.
STRATUM_PSUS = "stratum_psus"


@dataclass(frozen=True)
class SamplingUnits:
    """The stratum and the PSU of each woman, as positions among their sorted labels."""

    stratum: np.ndarray  # (n_women,): the position of her stratum
    psus: np.ndarray  # (n_strata,): its number of PSUs, those with no member included
    stratum_names: np.ndarray
    psu: np.ndarray | None = None  # (n_women,); None where each woman is her own PSU
    psu_stratum: np.ndarray | None = None  # (n_psus,)
    psu_names: np.ndarray | None = None  # The same in every subgroup, so that subgroups can be lined up.


def index_sampling_units(frame: pd.DataFrame) -> SamplingUnits:
    """Number the strata, and the PSUs within them. A table with no column `stratum` is one stratum."""
    if "stratum" in frame:
        stratum, labels = factorise(frame["stratum"])
        names = np.array([to_text(label) for label in labels], dtype=object)
    else:
        stratum, names = np.broadcast_to(np.intp(0), len(frame)), np.array([""], dtype=object)
    psu = psu_stratum = psu_names = None
    if "psu" in frame:
        within, labels = factorise(frame["psu"])
        psu, pairs = factorise(pd.Series(stratum * len(labels) + within, copy=False))
        psu_stratum, label_at = np.divmod(pairs.to_numpy(), max(len(labels), 1))
        psu_names = names[psu_stratum] + "/" + np.array([to_text(each) for each in labels], dtype=object)[label_at]
    of_psus = stratum if psu_stratum is None else psu_stratum
    psus = np.bincount(of_psus, minlength=len(names)) if len(names) > 1 else np.array([len(of_psus)])
    if STRATUM_PSUS in frame:
        np.maximum.at(psus, stratum, frame[STRATUM_PSUS].fillna(0).to_numpy(dtype=np.intp))
    return SamplingUnits(stratum, psus, names, psu, psu_stratum, psu_names)
