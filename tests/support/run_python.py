"""Runs one module of unittest tests for ctest, and reports skips as harness.c does.

usage: run_python.py MODULE, in the module's folder
"""

import os
import sys
import unittest

SKIPPED = 77


def main():
    sys.path[0] = os.getcwd()
    result = unittest.main(module=None, exit=False).result
    for test, reason in result.skipped:
        print(f"SKIPPED {test.id()}: {reason}")
    if not result.wasSuccessful():
        return 1
    if result.skipped:
        return SKIPPED
    return 0 if result.testsRun else "no tests were found"


if __name__ == "__main__":
    sys.exit(main())
