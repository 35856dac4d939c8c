"""Snakemake as `birthtiming run` starts it: ready for Ctrl-C while it still loads."""

import runpy

from birthtiming.workflow.runtime import interrupt

if __name__ == "__main__":
    interrupt.listen()
    runpy.run_module("snakemake", run_name="__main__")
