from birthtiming.workflow.job import job
from birthtiming.workflow.verify import verify

with job(snakemake) as task:
    verify(snakemake.input, task["listing"])
