from birthtiming.workflow.job import job
from birthtiming.workflow.tables import tabulate

with job(snakemake) as task:
    tabulate(task, snakemake.input.fits, snakemake.input.frames, **dict(snakemake.output.items()))
