from birthtiming.workflow.jobs.read_survey import read_raw_survey
from birthtiming.workflow.jobs.run import run_job

with run_job(snakemake) as task:
    read_raw_survey(task, snakemake.params.raw, snakemake.output.table, snakemake.output.notes)
