"""Direct rates, which need no fit; then chi-square and Wald tests, counterfactuals and claims, which read the fits."""


rule direct_rates:
    input:
        women=subgroup_files,
    output:
        frames=RATES,
    log:
        "logs/direct_rates/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.make_rates_task(wildcards.paper, wildcards.dataset),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(5),
    script:
        "../scripts/direct_rates.py"


rule chi_square_tests:
    input:
        women=subgroup_files,
        fits=dataset_fits,
    output:
        frames=TESTS,
    log:
        "logs/chi_square_tests/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.make_analysis_task("tests", wildcards.paper, wildcards.dataset),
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
        task=lambda wildcards: plan.make_analysis_task("counterfactuals", wildcards.paper, wildcards.dataset),


use rule chi_square_tests as test_claims with:
    input:
        women=subgroup_files,
        fits=dataset_fits,
        population=dataset_population,
        uncut=uncut_files,
    output:
        frames=CLAIMS,
    log:
        "logs/test_claims/{paper}/{dataset}.log",
    params:
        task=lambda wildcards: plan.make_claims_task(wildcards.paper, wildcards.dataset),
