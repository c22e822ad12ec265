"""Runs the compiler's front end over the product's sources, as a compile_commands.json gives them."""
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def passes(unit):
    command = unit["command"] + " -fsyntax-only"
    return subprocess.run(command, shell=True, cwd=unit["directory"]).returncode == 0


database = Path(sys.argv[1]).resolve()
units = [unit for unit in json.loads(database.read_text())
         if not unit["file"].endswith(".pb.cc")
         and not any(Path(unit["file"]).is_relative_to(root / "tests") for root in (database.parent, Path.cwd()))]
with ThreadPoolExecutor(int(sys.argv[2])) as pool:
    sys.exit(0 if units and all(list(pool.map(passes, units))) else 1)
