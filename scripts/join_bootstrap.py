from birthtiming.workflow.fitting import join_batches
from birthtiming.workflow.job import job

with job(snakemake):
    join_batches(snakemake.input.batches, snakemake.output.fits)
