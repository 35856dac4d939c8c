from birthtiming.workflow.jobs.make_inputs import series
from birthtiming.workflow.jobs.run import job

with job(snakemake) as task:
    series(task, snakemake.output.table)
