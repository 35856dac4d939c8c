from birthtiming.workflow.jobs.fit import join_batches
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake):
    join_batches(snakemake.input.batches, snakemake.output.fits)
