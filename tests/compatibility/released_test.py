"""Checks that what users wrote and stored for an earlier release still works: released_test.py BUILD [CHECKS...]

CHECKS is a file of this folder, a class or one test, such as state_checks or state_checks.SavedTotals_0_2_0.
"""
import sys
import unittest
from pathlib import Path

if __name__ == "__main__":
    everything = sorted(file.stem for file in Path(__file__).parent.glob("*_checks.py"))
    unittest.main(module=None, argv=["released_test", *(sys.argv[2:] or everything)])
