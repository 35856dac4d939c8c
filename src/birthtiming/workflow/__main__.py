"""Snakemake as `birthtiming run` starts it: ready for Ctrl-C while it still loads."""

from birthtiming.workflow.runtime import interrupt

if __name__ == "__main__":
    interrupt.listen()

    from snakemake.cli import main

    main()
