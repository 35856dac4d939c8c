from birthtiming.workflow.jobs.read_population import read
from birthtiming.workflow.jobs.run import job

with job(snakemake) as task:
    read(task, snakemake.params.get_raw[0], snakemake.output.table, snakemake.output.notes)
