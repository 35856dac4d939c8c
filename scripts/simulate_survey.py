from birthtiming.workflow.jobs.make_inputs import simulate
from birthtiming.workflow.jobs.run import job

with job(snakemake) as task:
    simulate(task, snakemake.output.get_raw)
