from birthtiming.workflow.jobs.fit import fit_subgroup
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    fit_subgroup(task, snakemake.input.women, snakemake.params.series, snakemake.output.fits, snakemake.threads)
