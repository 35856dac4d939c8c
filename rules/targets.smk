"""A named target for each stage and for each paper."""


rule everything:
    """Also draw every figure on every dataset."""
    input:
        "results/report.html",
    output:
        touch(session.EVERYTHING_MARK),
    localrule: True


rule histories:
    input:
        expand(HISTORIES, survey=plan.surveys),


rule subgroups:
    input:
        per_dataset(SUBGROUPS),


rule rates:
    input:
        [file for paper in plan.papers_with_rates for file in per_dataset(RATES, paper)],


rule fits:
    input:
        [file for key in plan.datasets for file in per_subgroup(FINAL_FITS, *key)],
        per_part(STUDY_FITS),


rule tests:
    input:
        per_dataset(TESTS),


rule counterfactuals:
    input:
        per_dataset(COUNTERFACTUALS),


rule claims:
    input:
        "results/claims.csv",


rule tables:
    input:
        per_dataset(EXHIBITS, with_surveys=False) + per_part(STUDY_EXHIBITS),


rule figures:
    input:
        expand(DRAWN, paper=plan.with_figures),


rule exhibits:
    input:
        "results/exhibits.csv",


for name in plan.papers:

    rule:
        name:
            name
        input:
            DRAWN.format(paper=name),
