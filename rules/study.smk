"""The report on a user's own surveys. Its surveys are read, and its figures drawn, by the papers' rules."""

if plan.study:

    rule gather_study:
        input:
            tables=expand(HISTORIES, survey=plan.study.surveys),
            notes=expand(rules.read_survey.output.notes, survey=plan.study.surveys),
        output:
            women=WOMEN_FILE,
            about="results/study/women.json",
        log:
            "logs/gather_study.log",
        params:
            task=lambda wildcards: plan.study.make_gather_task(),
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=growing(1000),
            runtime=growing(5),
        script:
            "../scripts/gather_study.py"

    rule study_part:
        input:
            women=rules.gather_study.output.women,
            about=rules.gather_study.output.about,
        output:
            folder=marked_tables(STUDY_TABLES, STUDY, "{part}"),
            exhibits=STUDY_EXHIBITS,
            section=STUDY_SECTIONS,
            fits=STUDY_FITS,
            notes=STUDY_NOTES,
        log:
            "logs/study_part/{part}.log",
        wildcard_constraints:
            part=one_of(part for part in PARTS if part not in REGRESSIONS),
        params:
            task=lambda wildcards: plan.study.make_part_task(wildcards.part),
        conda:
            ENVIRONMENT
        threads: plan.config["threads"]
        resources:
            mem_mb=growing(1500),
            runtime=growing(5 + plan.study.bootstrap // 5),
        script:
            "../scripts/study_part.py"

    use rule study_part as fit_interval_regression with:
        wildcard_constraints:
            part="interval_regression",

    use rule study_part as fit_rate_regression with:
        wildcard_constraints:
            part="rate_regression",
