"""Chi-square and Wald tests, and counterfactuals. Both read the fits."""


rule chi_square_tests:
    input:
        women=subgroup_files,
        fits=dataset_fits,
    output:
        frames=TESTS,
    log:
        "logs/chi_square_tests/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.analysis_task("tests", wildcards.paper, wildcards.dataset),
    conda:
        ENVIRONMENT
    threads: plan.config["threads"]
    resources:
        mem_mb=growing(1500),
        runtime=growing(5),
    script:
        "../scripts/analyse.py"


use rule chi_square_tests as simulate_counterfactuals with:
    output:
        frames=COUNTERFACTUALS,
    log:
        "logs/simulate_counterfactuals/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.analysis_task("counterfactuals", wildcards.paper, wildcards.dataset),
