"""`python -m epireach`, which is the `epireach` command."""

from epireach.cli import main

main()
