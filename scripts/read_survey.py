from birthtiming.workflow.jobs.read_survey import read
from birthtiming.workflow.jobs.run import job

with job(snakemake) as task:
    read(task, snakemake.params.raw, snakemake.output.table, snakemake.output.notes)
