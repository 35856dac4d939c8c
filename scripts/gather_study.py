from birthtiming.workflow.jobs.run import run_job
from birthtiming.workflow.jobs.study import gather_study

with run_job(snakemake) as task:
    gather_study(task, snakemake.input.tables, snakemake.input.notes, snakemake.output.women, snakemake.output.about)
