from birthtiming.workflow.job import job
from birthtiming.workflow.summary import summarise

with job(snakemake) as task:
    summarise(task, dict(snakemake.input.items()), dict(snakemake.output.items()))
