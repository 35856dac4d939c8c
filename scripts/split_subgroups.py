from birthtiming.workflow.job import job
from birthtiming.workflow.subgroups import split

with job(snakemake) as task:
    split(task, snakemake.input, snakemake.output.folder, snakemake.output.notes)
