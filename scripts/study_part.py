from birthtiming.workflow.jobs.run import run_job
from birthtiming.workflow.jobs.study import write_part

with run_job(snakemake) as task:
    write_part(task, snakemake.input.women, snakemake.input.about, dict(snakemake.output.items()), snakemake.threads)
