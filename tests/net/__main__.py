"""Writes the record anew. Only quick scenarios get their rates recorded."""

import json
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import rateplot

from . import COMBINATIONS, RECORD, outcome, table, write_files

QUICK_SECONDS = 0.1
MOST_TABLES = 500

lines, tables = [], 0
with tempfile.TemporaryDirectory() as folder, chdir(folder):
    write_files(Path(folder))
    for seed in range(COMBINATIONS):
        scenario, verdict = outcome(seed)
        entry = {"verdict": verdict}
        if scenario and tables < MOST_TABLES:
            start = time.process_time()
            try:
                found = table(scenario)[0]
            except rateplot.RateplotError:
                found = None
            if found and time.process_time() - start < QUICK_SECONDS:
                entry, tables = entry | found, tables + 1
        lines.append(json.dumps(entry))
RECORD.write_text("[\n" + ",\n".join(lines) + "\n]\n")
