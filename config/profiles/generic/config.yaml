# uv run --extra cluster snakemake --profile config/profiles/generic
# For another scheduler, copy this folder and rewrite the three commands. The first must print the job's id, and
# the second "running", "success" or "failed". These are Slurm's.
# A value that starts with ? is Python. Those here find the installed package, wherever this folder is.
__use_yte__: true
__definitions__:
  - import shlex, sys
  - from birthtiming.resources import CONFIG
executor: cluster-generic
jobscript: ?str(CONFIG / "profiles/jobscript.sh")
cluster-generic-submit-cmd: >-
  mkdir -p logs/cluster &&
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=logs/cluster/%j.log
cluster-generic-status-cmd: ?shlex.quote(sys.executable) + " -m birthtiming.workflow.slurm_status"
cluster-generic-cancel-cmd: scancel
jobs: 100
cores: 2 # Of one submission, which may hold a group of small jobs.
retries: 2 # Memory and run time double with each.
latency-wait: 60
show-failed-logs: true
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
