from birthtiming.workflow.job import job
from birthtiming.workflow.study_files import gather_study

with job(snakemake) as task:
    gather_study(task, snakemake.input.tables, snakemake.input.notes, snakemake.output.women, snakemake.output.about)
