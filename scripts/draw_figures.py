from birthtiming.workflow.figures import draw
from birthtiming.workflow.job import job

with job(snakemake) as task:
    draw(task, snakemake.input.exhibits, snakemake.output.folder, snakemake.output.drawn)
