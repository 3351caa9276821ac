"""Compute every case, and write the manual's page of them."""

import argparse
from pathlib import Path

from explorer.data.files.writing import write_atomically
from explorer.published.page import page

if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m explorer.published", description=__doc__)
    parser.add_argument("file", type=Path, help="where to write, such as docs/reference/papers.md")
    write_atomically(parser.parse_args().file, page().encode())
