from birthtiming.workflow.job import job
from birthtiming.workflow.study_part import write_part

with job(snakemake) as task:
    write_part(task, snakemake.input.women, snakemake.input.about, dict(snakemake.output.items()), snakemake.threads)
