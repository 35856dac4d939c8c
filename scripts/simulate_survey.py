from birthtiming.workflow.inputs import simulate
from birthtiming.workflow.job import job

with job(snakemake) as task:
    simulate(task, snakemake.output.raw)
