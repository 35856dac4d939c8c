from birthtiming.workflow.jobs.run import run_job
from birthtiming.workflow.jobs.summary import summarise

with run_job(snakemake) as task:
    summarise(task, dict(snakemake.input.items()), dict(snakemake.output.items()))
