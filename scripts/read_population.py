from birthtiming.workflow.jobs.read_population import read
from birthtiming.workflow.jobs.run import job

with job(snakemake) as task:
    read(task, snakemake.params.raw[0], snakemake.output.table, snakemake.output.notes)
