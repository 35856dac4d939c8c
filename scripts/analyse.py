from birthtiming.workflow.analysis import analyse
from birthtiming.workflow.job import job

with job(snakemake) as task:
    analyse(task, dict(snakemake.input.items()), snakemake.output.frames, snakemake.threads)
