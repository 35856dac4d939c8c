from birthtiming.workflow.job import job
from birthtiming.workflow.rates import count

with job(snakemake) as task:
    count(task, snakemake.input.women, snakemake.output.frames)
