from birthtiming.workflow.jobs.run import job
from birthtiming.workflow.jobs.tables import tabulate

with job(snakemake) as task:
    tabulate(task, dict(snakemake.input.items()), **dict(snakemake.output.items()))
