from birthtiming.workflow.fitting import fit
from birthtiming.workflow.job import job

with job(snakemake) as task:
    fit(task, snakemake.input.women, snakemake.params.series, snakemake.output.fits, snakemake.threads)
