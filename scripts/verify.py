from birthtiming.workflow.jobs.run import run_job
from birthtiming.workflow.jobs.verify import verify

with run_job(snakemake) as task:
    verify(snakemake.input, task["listing"])
