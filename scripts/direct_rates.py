from birthtiming.workflow.jobs.direct_rates import count
from birthtiming.workflow.jobs.run import job

with job(snakemake) as task:
    count(task, snakemake.input.women, snakemake.output.frames)
