"""`python -m explorer`, for when the command is not on the PATH."""

from explorer.cli import main

main()
