from birthtiming.workflow.jobs.analyse import analyse
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    analyse(task, dict(snakemake.input.items()), snakemake.output.frames, snakemake.threads)
