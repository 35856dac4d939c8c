from birthtiming.workflow.analysis import analyse
from birthtiming.workflow.job import job

with job(snakemake) as task:
    given = snakemake.input
    analyse(task, given.women, given.fits, given.get("population", []), snakemake.output.frames, snakemake.threads)
