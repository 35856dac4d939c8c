from birthtiming.workflow.jobs.fit import fit
from birthtiming.workflow.jobs.run import job

with job(snakemake) as task:
    fit(task, snakemake.input.women, snakemake.params.series, snakemake.output.fits, snakemake.threads)
