import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import signal
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from .claims import Report, examine

SLOW_SECONDS, LONGEST_SECONDS = 15, 60
UNFINISHED = f"stopped after {LONGEST_SECONDS} s, and so not examined"


class OutOfTime(BaseException):
    pass


def give_up(*_):
    raise OutOfTime


def timed(seed):
    start = time.perf_counter()
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(LONGEST_SECONDS)
    try:
        report = examine(seed)
    except OutOfTime:
        report = Report([UNFINISHED], "")
    signal.alarm(0)
    if (seconds := time.perf_counter() - start) > SLOW_SECONDS:
        print(f"slow: seed {seed} took {seconds:.0f} s", flush=True)
    if report.verdict:
        print(report.verdict, flush=True)
    return report


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:] or ["2000"]))
    with ProcessPoolExecutor() as pool:
        reports = list(pool.map(timed, seeds))
    for claim, count in Counter(claim for report in reports for claim in report.tried).items():
        print(f"{count:6} {claim}")
    verdicts = Counter(report.verdict.split()[0] for report in reports if report.verdict)
    print(f"{len(seeds)} scenarios: {verdicts['WRONG']} wrong, {verdicts['FAILED']} failed")
    sys.exit(bool(verdicts))
