from birthtiming.workflow.job import job
from birthtiming.workflow.reading import read

with job(snakemake) as task:
    read(task, snakemake.params.raw, snakemake.output.table, snakemake.output.notes)
