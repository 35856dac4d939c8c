from birthtiming.workflow.jobs.read_population import read_population
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    read_population(task, snakemake.params.raw[0], snakemake.output.table, snakemake.output.notes)
