from birthtiming.workflow.job import job
from birthtiming.workflow.tables import tabulate

with job(snakemake) as task:
    tabulate(task, dict(snakemake.input.items()), **dict(snakemake.output.items()))
