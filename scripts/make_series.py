from birthtiming.workflow.jobs.make_inputs import make_series
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    make_series(task, snakemake.output.table)
