"""How soon `emscore --help` answers, against Python importing pandas.

python -m benchmarks.startup
"""

import subprocess
import sys

from benchmarks.timing import best_seconds

COMMANDS = ("", "import", "methods", "solve", "simulate", "compare", "check", "report", "roster")


def seconds(*arguments):
    command = [sys.executable, *arguments]
    return best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 5)[0]


def main():
    pandas_s = seconds("-c", "import pandas")
    print(f"import pandas: {pandas_s:.2f} s")
    for command in COMMANDS:
        arguments = [*command.split(), "--help"]
        help_s = seconds("-m", "emscore", *arguments)
        print(f"emscore {' '.join(arguments)}: {help_s:.2f} s, {help_s / pandas_s:.2f} of that")


if __name__ == "__main__":
    main()
