"""A rule for each model. One job makes all the fits of one subgroup."""


rule fit_life_table:
    input:
        women=subgroup_file,
        series=lambda wildcards: without_braces(series_files(wildcards)),
    output:
        fits=FITS,
    log:
        "logs/fit/{paper}/{dataset}/{subgroup}.log",
    wildcard_constraints:
        paper=one_of(plan.list_papers_fitting("life_table")),
    params:
        task=lambda wildcards: plan.make_fit_task(**wildcards),
        series=series_files,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    script:
        "../scripts/fit.py"


use rule fit_life_table as fit_coale_mcneil with:
    wildcard_constraints:
        paper=one_of(plan.list_papers_fitting("coale_mcneil")),


use rule fit_life_table as fit_poisson_qs with:
    wildcard_constraints:
        paper=one_of(plan.list_papers_fitting("poisson_qs")),


use rule fit_life_table as fit_birth_process with:
    wildcard_constraints:
        paper=one_of(plan.list_papers_fitting("birth_process")),
    threads: plan.config["threads"]


use rule fit_life_table as bootstrap_batch with:
    output:
        fits="results/bootstrap/{paper}/{dataset}/{subgroup}/{batch}.json",
    log:
        "logs/bootstrap_batch/{paper}/{dataset}/{subgroup}/{batch}.log",
    wildcard_constraints:
        paper=one_of(plan.papers),
    threads: plan.config["threads"]
    resources:
        mem_mb=growing(1000),
        runtime=growing(5 + plan.config["bootstrap"]["batch"] // 5),


rule join_bootstrap:
    input:
        batches=expand(rules.bootstrap_batch.output.fits, batch=range(len(plan.batches)), allow_missing=True),
        after=after_subgroups,
    output:
        fits=BOOTSTRAPPED,
    log:
        "logs/join_bootstrap/{paper}/{dataset}/{subgroup}.log",
    params:
        task=lambda wildcards: {},
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    script:
        "../scripts/join_bootstrap.py"
