"""`make bench` runs every benchmark, and `make bench BENCH="startup scaling"` some of them."""

import json
import multiprocessing
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median

from rateplot.tables.compute import tables_of

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import yaml

import rateplot
from rateplot.curves.evaluate import Evaluator
from rateplot.extensions.constellations.coded_modulation import information_table
from rateplot.spec.catalog import BUILT_IN, specs_in

from .. import oracles
from ..refute.draw import EVERY_KIND, Dice
from . import scalar

HERE = Path(__file__).resolve().parent
LONGEST_SECONDS = 60
SPECS = {name: rateplot.load_spec(path) for name, path in sorted(specs_in(BUILT_IN).items())}


def seconds(task):
    start = time.perf_counter()
    task()
    return time.perf_counter() - start


def side_by_side(*tasks, rounds=5):
    """Median seconds of each task. They take turns, so that a slow spell of the machine hits all alike."""
    return [median(times) for times in zip(*([seconds(task) for task in tasks] for _ in range(rounds)), strict=True)]


def process(*arguments):
    return partial(subprocess.run, [sys.executable, *map(str, arguments)], check=True, capture_output=True)


def command(*arguments):
    return process("-m", "rateplot", *arguments)


def peak_megabytes(*arguments):
    """The child's own high-water mark; `ru_maxrss` would count this process, from before the exec."""
    code = "import atexit, rateplot.cli as c; "
    code += "atexit.register(lambda: print(open('/proc/self/status').read())); c.main()"
    status = process("-c", code, *arguments)().stdout.decode()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def show(name, first, second, target="", unit="s"):
    print(f"{name:<72}{first:>9.3g} {unit} /{second:>9.3g} {unit} = {first / second:>7.2f}  {target}", flush=True)


def drawing():
    command("all", "--out", ".")()
    for name, spec in SPECS.items():
        (tables,), axes = tables_of(spec._figure).panels, spec.page.axes
        windows = [(view.x.span, view.y.span) for view in (tables.view, tables.inset) if view]
        labels = {curve.id: curve.label for curve in spec.curves}
        Path(f"{name}.json").write_text(json.dumps({"windows": windows, "scale": axes.y.scale, "labels": labels}))
    show(
        "rateplot all / plain matplotlib",
        *side_by_side(command("all"), process(HERE / "plain.py", ".", *SPECS)),
        "at most 1.3",
    )
    show("rateplot all --check / rateplot all", *side_by_side(command("all", "--check"), command("all")), "at most 1")
    show(
        "rateplot explain rf4 / rateplot check rf4",
        *side_by_side(command("explain", "rf4"), command("check", "rf4")),
        "about 1",
    )
    times = {
        name: side_by_side(command("fig", name), process(HERE / "plain.py", ".", name), rounds=3) for name in SPECS
    }
    slowest, worst = (max(times, key=lambda name: times[name][0]), max(times, key=lambda name: np.divide(*times[name])))
    for name, role in {worst: "worst ratio", slowest: "slowest"}.items():
        both = side_by_side(command("fig", name), process(HERE / "plain.py", ".", name), rounds=7)
        show(f"rateplot fig {name} ({role}) / plain matplotlib", *both, "at most 1.5")


def computing():
    """The baseline is timed at three of each curve's points, and must agree with us there."""
    ours, theirs, miss = {}, {}, 0.0
    os.sched_setaffinity(0, {min(every := os.sched_getaffinity(0))})
    for name, spec in SPECS.items():
        (ours[name],), theirs[name] = side_by_side(partial(tables_of, spec._figure), rounds=3), 0.0
        for curve, points in zip(spec.curves, spec.compute().values(), strict=True):
            for index in (np.array([1, 3, 5]) * len(points)) // 6:
                start = time.perf_counter()
                with warnings.catch_warnings(action="ignore"):
                    nats = scalar.rate(curve.scenario, 10 ** (float(points.snr_db[index]) / 10))
                theirs[name] += (time.perf_counter() - start) * len(points) / 3
                miss = max(
                    miss, abs(max(nats, 0) / np.log(2) - points.rate_bits[index]) / (points.rate_bits[index] or 1)
                )
    os.sched_setaffinity(0, every)
    show("scalar baseline / all curves on one core", sum(theirs.values()), sum(ours.values()), "at least 50")
    show("  the same without rf9", sum(theirs.values()) - theirs["rf9"], sum(ours.values()) - ours["rf9"])
    print(f"  the two differ by at most {miss:.0e} of the rate")


def startup():
    show(
        "rateplot --help / import click",
        *side_by_side(command("--help"), process("-c", "import click"), rounds=21),
        "at most 2.5",
    )


def scaling():
    scenarios = [curve.scenario for name in ("oof2", "rf4") for curve in SPECS[name].curves]

    def task(points):
        return lambda: [len(scenario.rates(np.linspace(-20, 30, points))) for scenario in scenarios]

    def peak(points):
        Path("many.yaml").write_text(
            (BUILT_IN / "oof4.yaml").read_text().replace("to: 30}", f"to: 30, points: {points}}}")
        )
        return peak_megabytes("plot", "many.yaml", "--format", "csv")

    def arrays(points):
        tracemalloc.start()
        task(points)()
        size = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        return size

    show("10,000 / 1,000 SNR points: time", *side_by_side(task(10_000), task(1000)), "at most 11")
    show("10,000 / 1,000 SNR points: peak memory of the command", peak(10_000), peak(1000), "at most 2", "MB")
    show("10,000 / 1,000 SNR points: peak memory of the arrays", arrays(10_000), arrays(1000), "at most 2", "MB")


def waterfilling():
    try:
        from pyphysim.comm.waterfilling import doWF
    except ImportError:
        print("pyphysim is not installed, so its waterfilling is left out")
        return
    gains, scenario = -np.log1p(-(np.arange(10_000) + 0.5) / 10_000), SPECS["rf1"].curve("full-csit").scenario
    for snr_db in (-10, 10):
        power = 10 ** (snr_db / 10)
        exact = float(oracles.waterfilling(oracles.power(snr_db))) / np.log(2)
        theirs, ours = partial(doWF, gains, power * len(gains)), partial(scenario.rates, snr_db)
        show(f"pyphysim's doWF on 10,000 quantiles / ours, at {snr_db} dB", *side_by_side(theirs, ours, rounds=3))
        errors = np.log2(1 + gains * theirs()[0]).mean() / exact - 1, ours().rate_bits[0] / exact - 1
        print(f"  relative errors against the closed form: {abs(errors[0]):.0e} and {abs(errors[1]):.0e}")


def against_rf4(file, rounds):
    """Each curve of the file at 50 points. A key `target` gives the ratio that it should keep to."""
    for name, parts in yaml.safe_load((HERE / file).read_text()).items():
        target = parts.pop("target", None) or (5 if len(rateplot.Scenario(**parts).plan.searched) <= 1 else 10)
        spec = {"snr_db": {"from": -20, "to": 25, "points": 50}, "curves": [parts]}
        Path("curve.yaml").write_text(yaml.safe_dump(spec))
        both = side_by_side(command("plot", "curve.yaml"), command("fig", "rf4"), rounds=rounds)
        show(f"{name} / fig rf4", *both, f"at most {target}")


def curves():
    random = np.random.default_rng(0)
    np.savetxt("gains.csv", 10 * np.log10(random.exponential(size=10**6)), "%.6f", header="gain_db")
    against_rf4("curves.yaml", rounds=1)


def laws():
    against_rf4("laws.yaml", rounds=3)


def matrices():
    against_rf4("matrices.yaml", rounds=3)
    for count in (10**6, 10**5):
        np.save(f"{count}.npy", np.random.default_rng(0).normal(size=(count, 4, 4, 2)).view(complex)[..., 0])
        fading = {"kind": "measured", "file": f"{count}.npy", "axes": ["sample", "rx", "tx"]}
        curve = {"fading": fading, "csir": "full", "rate": "mi", "antennas": {"receiver": "mmse"}}
        spec = {"snr_db": {"from": -20, "to": 25, "points": 50}, "curves": [curve]}
        Path(f"{count}.yaml").write_text(yaml.safe_dump(spec))
    both = side_by_side(*(command("plot", f"{count}.yaml", "--format", "csv") for count in (10**6, 10**5)), rounds=3)
    show("a million / 100,000 measured 4 x 4 matrices, mmse", *both, "at most 10")
    peak = peak_megabytes("plot", "1000000.yaml", "--jobs", 1)
    show("  the peak memory for a million / 2 GB", peak, 2048, "at most 1", "MB")


def sweeps():
    """Each scenario at 50 values of its param `x`, and at 50 SNRs."""
    for name, case in yaml.safe_load((HERE / "sweeps.yaml").read_text()).items():
        low, high = case.pop("span")
        spec = {"params": {"x": (low + high) // 2 or high / 2}, "curves": [case]}
        along_x = spec | {"snr_db": 5, "sweep": {"param": "x", "from": low, "to": high, "points": 50}}
        along_snr = spec | {"snr_db": {"from": -20, "to": 25, "points": 50}}
        for number, each in enumerate((along_x, along_snr)):
            Path(f"{number}.yaml").write_text(yaml.safe_dump(each))
        both = side_by_side(*(command("plot", f"{number}.yaml", "--format", "csv") for number in (0, 1)), rounds=3)
        show(f"{name}: 50 values / 50 SNRs", *both, "at most 3, or 0.5 s more")


def constellations():
    both = side_by_side(command("plot", HERE / "mercury.yaml"), command("fig", "rf4"), rounds=3)
    show("five QAM orders with mercury/waterfilling / fig rf4", *both, "at most 3")
    try:
        from optic.comm.metrics import theoryMI
    except ImportError:
        print("OptiCommPy is not installed, so its theoryMI is left out")
        return
    snr_db = np.linspace(-10, 30, 50)
    theoryMI(4, "qam", 0.0)  # It compiles on first use.
    for order, target in ((16, "at least 100"), (256, "at least 1,000")):
        scenario = rateplot.Scenario(fading="none", csir="full", input=f"{order}qam", rate="mi")
        _, ours = side_by_side(information_table.cache_clear, partial(scenario.rates, snr_db))
        found, asked = [], snr_db[[8, 25, 41]]
        theirs = seconds(lambda: found.extend(theoryMI(order, "qam", snr) for snr in asked))  # noqa: B023
        show(f"theoryMI (from 3 points) / ours, 50 points of {order}-QAM", theirs * 50 / 3, ours, target)
        exact = np.array([oracles.square_qam_bits(order, snr) for snr in asked])
        errors = (np.abs(bits - exact).max() for bits in (found, scenario.rates(asked).rate_bits))
        print("  largest errors in bits, against adaptive quadrature: {:.0e} and {:.0e}".format(*errors))


def outage():
    """Each slow rate beside the capacity of the same link, as whole commands of 50 points."""
    rates = ["capacity", {"kind": "outage-capacity", "probability": 0.01}]
    rates += [{"kind": "throughput", "bits": bits} for bits in (1, "optimal")]
    branches = {"fading": {"kind": "rice", "k": 4}, "antennas": {"rx": 4, "combining": "selection"}}
    for name, link in {"Rayleigh": {"fading": "rayleigh"}, "selection, full CSIT": branches | {"csit": "full"}}.items():
        for number, rate in enumerate(rates):
            curve = link | {"csir": "full", "power": "optimal", "rate": rate}
            spec = {"snr_db": {"from": -20, "to": 25, "points": 50}, "curves": [curve]}
            Path(f"{number}.yaml").write_text(yaml.safe_dump(spec))
        capacity, *slow = side_by_side(*(command("plot", f"{n}.yaml", "--format", "csv") for n in range(len(rates))))
        for rate, took in zip(rates[1:], slow, strict=True):
            show(f"{name}: {' '.join(map(str, rate.values()))} / capacity", took, capacity, "about 1")


def capacities():
    """Those whose input is sought, at 25 points."""
    on_off, rayleigh, rice = "fading: on-off", "fading: rayleigh", "fading: {kind: rice, k: 3}"
    guess, estimate = "csir: {kind: flipped, error: 0.1}", "csir: {kind: estimate, error: 0.2}"
    both = ["csir: none", "csir: full, csit: {kind: quantized, step: 1, error: 0.1}"]
    channels = [(on_off, side) for side in (*both, "csir: none, csit: full", guess, f"{guess}, csit: csir")]
    channels += [(law, side) for law in (rayleigh, rice) for side in (*both, estimate, f"{estimate}, csit: csir")]
    for law, side in channels:
        spec = f"snr_db: {{from: -20, to: 20, points: 25}}\ncurves: [{{{law}, {side}, rate: capacity}}]"
        Path("capacity.yaml").write_text(spec)
        times = side_by_side(command("plot", "capacity.yaml"), command("fig", "rf4"), rounds=1)
        peak = peak_megabytes("rate", "capacity.yaml", "--snr-db", 20, "--jobs", 1)
        show(f"{law}, {side} / fig rf4", *times, f"at most {10 if law == on_off else 30}; {peak:.0f} MB at 20 dB")


def samples():
    x, z = np.random.default_rng(0).normal(size=(2, 10**6, 2))
    np.savetxt("rows.csv", np.hstack([x, x + z]), "%.6f", ",")
    rows = Path("rows.csv").read_text()
    for count in (1, 10):
        Path(f"{count}.csv").write_text("x_re,x_im,y_re,y_im\n" + rows * count)
        np.savez(f"{count}.npz", x=np.tile(x.view(complex), (count, 1)), y=np.tile((x + z).view(complex), (count, 1)))
    for suffix in ("csv", "npz"):
        both = side_by_side(*(command("gmi", f"{count}.{suffix}", "--cells", 16) for count in (10, 1)), rounds=3)
        show(f"rateplot gmi, ten million / a million samples, .{suffix}", *both, "about 10")


def timed_at_random(seed):
    """The seconds that 21 points take, as far as a limit; the megabytes of the process; and the scenario."""
    parts, scenario = Dice(seed).parts(*EVERY_KIND[seed % len(EVERY_KIND)])
    scenario, snr_db = scenario.with_tolerance(1e-4), np.linspace(-15, 25, 21) - scenario.gain_db
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.alarm(LONGEST_SECONDS)
    start = time.perf_counter()
    with suppress(KeyboardInterrupt, rateplot.ComputationError):
        Evaluator(scenario.plan)(snr_db, strict=False)
    signal.alarm(0)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return time.perf_counter() - start, megabytes, {key: str(value)[:90] for key, value in parts.items()}


def survey():
    """Random accepted scenarios of all kinds, however slow, at the tolerance 1e-4."""
    # Each curve has a fresh process, so that the peak of its memory is its own.
    with warnings.catch_warnings(action="ignore"), multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        found = pool.map(timed_at_random, range(300), chunksize=1)
    for column, unit in enumerate(("s", "MB")):
        figures = ", ".join(f"{x:.3g}" for x in np.percentile([each[column] for each in found], [50, 90, 99, 100]))
        print(f"300 random curves: {figures} {unit} at 50, 90, 99 and 100 %")
        for took, megabytes, parts in sorted(found, key=lambda each: -each[column])[:6]:
            print(f"  {took:.0f} s, {megabytes:.0f} MB: {parts}")


TASKS = [drawing, computing, startup, scaling, waterfilling, curves, sweeps, constellations, outage, samples]
TASKS += [capacities, laws, matrices, survey]
BENCHMARKS = {task.__name__: task for task in TASKS}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or BENCHMARKS:
            BENCHMARKS[name]()
