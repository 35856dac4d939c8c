# uv run --extra slurm snakemake --profile config/profiles/slurm
# Add your site's account and partition: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
cores: 2 # Of one submission, which may hold a group of small jobs.
retries: 2 # Memory and run time double with each.
latency-wait: 60
show-failed-logs: true
slurm-logdir: logs/slurm
slurm-init-seconds-before-status-checks: 10
groups:
  - simulate_survey=surveys
  - read_survey=surveys
  - fit_life_table=fits
  - fit_coale_mcneil=fits
  - fit_poisson_qs=fits
  - fit_birth_process=fits
  - chi_square_tests=analysis
  - simulate_counterfactuals=analysis
  - make_tables=analysis
  - join_bootstrap=joins
group-components: [surveys=4, fits=4, analysis=2, joins=8]
