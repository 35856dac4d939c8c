from birthtiming.workflow.jobs.run import job
from birthtiming.workflow.jobs.verify import verify

with job(snakemake) as task:
    verify(snakemake.input, task["listing"])
