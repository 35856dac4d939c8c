from birthtiming.workflow.jobs.run import run_job
from birthtiming.workflow.jobs.split_subgroups import split_subgroups

with run_job(snakemake) as task:
    split_subgroups(task, snakemake.input, snakemake.output.folder, snakemake.output.notes)
