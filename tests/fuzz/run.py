"""Fuzzes each parser with libFuzzer: run.py BUILD [SECONDS [TARGET...]]. A finding is written to its cases/ folder."""
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CASES = Path(__file__).parent / "cases"
build = Path(sys.argv[1])
seconds = sys.argv[2] if len(sys.argv) > 2 else "600"


def survives(target):
    corpus = build / "corpus" / target
    corpus.mkdir(parents=True, exist_ok=True)
    command = [build / "tests/bin/fuzzer", corpus, CASES / target, f"-max_total_time={seconds}", "-timeout=20",
               "-max_len=4096", "-entropic=0", f"-artifact_prefix={CASES / target}/"]
    # Stack traces of allocations, like the entropic schedule, cost more time than the parsers do.
    environment = {"ASAN_OPTIONS": "malloc_context_size=0"} | os.environ | {"FUZZ_TARGET": target}
    run = subprocess.run(command, env=environment, stderr=subprocess.PIPE, text=True, errors="replace")
    print(f"{target}:", *run.stderr.splitlines()[-40 if run.returncode else -1:], sep="\n  ", flush=True)
    return run.returncode == 0


with ThreadPoolExecutor(os.cpu_count()) as pool:
    sys.exit(0 if all(list(pool.map(survives, sys.argv[3:] or sorted(path.name for path in CASES.iterdir())))) else 1)
