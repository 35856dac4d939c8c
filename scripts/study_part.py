from birthtiming.workflow.jobs.run import job
from birthtiming.workflow.jobs.study import write_part

with job(snakemake) as task:
    write_part(
        task, snakemake.input.women, snakemake.input.sample_note, dict(snakemake.output.items()), snakemake.threads
    )
