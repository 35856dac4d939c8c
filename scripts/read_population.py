from birthtiming.workflow.job import job
from birthtiming.workflow.population import read

with job(snakemake) as task:
    read(task, snakemake.params.raw[0], snakemake.output.table, snakemake.output.notes)
