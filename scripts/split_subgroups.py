from birthtiming.workflow.jobs.run import job
from birthtiming.workflow.jobs.split_subgroups import split

with job(snakemake) as task:
    split(task, snakemake.input, snakemake.output.folder, snakemake.output.notes)
