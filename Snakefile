"""raw files -> histories -> subgroups -> fits -> tests, counterfactuals -> tables -> figures, scorecard, report

`snakemake --list-target-rules` lists the targets, and docs/settings.md the settings.
"""

from snakemake.utils import min_version

from birthtiming.study.outline import PARTS, REGRESSIONS, STUDY, WOMEN_FILE
from birthtiming.workflow.runtime import session

min_version("9.27")

plan = session.begin(workflow, config)


report: "rules/captions/workflow.rst"


rule all:
    input:
        "results/report.html",


include: "rules/common.smk"
include: "rules/targets.smk"
include: "rules/surveys.smk"
include: "rules/fits.smk"
include: "rules/analysis.smk"
include: "rules/study.smk"
include: "rules/exhibits.smk"


onstart:
    session.clear_faults()


onsuccess:
    session.report_success(plan)


onerror:
    session.report_failure(log)
