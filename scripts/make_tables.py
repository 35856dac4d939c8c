from birthtiming.workflow.jobs.run import run_job
from birthtiming.workflow.jobs.tables import tabulate

with run_job(snakemake) as task:
    tabulate(task, dict(snakemake.input.items()), **dict(snakemake.output.items()))
