from birthtiming.workflow.jobs.figures import draw
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    draw(task, snakemake.input.exhibits, snakemake.output.folder, snakemake.output.drawn)
