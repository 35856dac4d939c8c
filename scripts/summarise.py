from birthtiming.workflow.jobs.run import job
from birthtiming.workflow.jobs.summary import summarise

with job(snakemake) as task:
    summarise(task, dict(snakemake.input.items()), dict(snakemake.output.items()))
