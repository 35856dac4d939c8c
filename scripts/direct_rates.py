from birthtiming.workflow.jobs.direct_rates import count_direct_rates
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    count_direct_rates(task, snakemake.input.women, snakemake.output.frames)
