"""The entry point of `python -m stilllife` and of the `stilllife` script."""

import gc
import os
import sys

from stilllife import cli


def main() -> int:
    # The settings of the whole process, which the library must leave alone.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # unused, and its threads spin at start-up
    sys.set_int_max_str_digits(0)  # a long board's count has thousands of digits
    gc.set_threshold(20_000)  # imports make many objects and no garbage
    code = cli.main(sys.argv[1:])
    gc.freeze()  # or the exit would look through them all again
    return code


if __name__ == "__main__":
    sys.exit(main())
