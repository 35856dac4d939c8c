from birthtiming.workflow.analysis import analyse
from birthtiming.workflow.job import job

with job(snakemake) as task:
    analyse(task, snakemake.input.women, snakemake.input.fits, snakemake.output.frames, snakemake.threads)
