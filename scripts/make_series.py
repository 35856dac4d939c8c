from birthtiming.workflow.inputs import series
from birthtiming.workflow.job import job

with job(snakemake) as task:
    series(task, snakemake.output.table)
