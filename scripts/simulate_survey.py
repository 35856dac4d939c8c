from birthtiming.workflow.jobs.make_inputs import simulate_survey
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    simulate_survey(task, snakemake.output.raw)
