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
# Connected jobs share a submission, so a dataset's small jobs make one. Snakemake keeps a group's old members when
# it regroups after a checkpoint, and then crashes. So add no group-components, and no rule that uses after_subgroups.
groups:
  - simulate_survey=survey
  - read_survey=survey
  - fit_life_table=dataset
  - fit_coale_mcneil=dataset
  - fit_poisson_qs=dataset
  - direct_rates=dataset
  - chi_square_tests=dataset
  - simulate_counterfactuals=dataset
  - test_claims=dataset
