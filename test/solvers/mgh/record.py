"""Writes minpack.json: what MINPACK, through SciPy, makes of the cases. The tests only read it.

From the project's root, after `npm run build`:

    node dist/cli/main.js test/solvers/mgh/functions.ts
    python3 test/solvers/mgh/record.py
    npx prettier --write test/solvers/mgh/minpack.json
"""

import json
import math
import subprocess
from pathlib import Path

import numpy
import scipy
from scipy.optimize import fsolve, leastsq

HERE = Path(__file__).parent
TOLERANCE = 2.0**-26
NOISY_RUNS = 40
random = numpy.random.default_rng(1)

server = subprocess.Popen(
    ["npx", "tsx", str(HERE / "serve.ts")], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
)


def evaluate(name: str, x: numpy.ndarray) -> list[numpy.ndarray]:
    print(json.dumps([name, x.tolist()]), file=server.stdin, flush=True)
    return [numpy.array(part, dtype=float) for part in json.loads(server.stdout.readline())]


def solve(case: dict, noise: float = 0) -> dict:
    disturb = lambda values: values * (1 + noise * random.integers(-1, 2, values.shape))
    residual = lambda x: disturb(evaluate(case["name"], x)[0])
    jacobian = lambda x: disturb(evaluate(case["name"], x)[1])
    x0 = numpy.array(case["x0"], dtype=float)
    shared = {"xtol": TOLERANCE, "maxfev": 100 * (len(x0) + 1), "full_output": True}
    if case["solver"] == "lmder":
        x, _, details, _, info = leastsq(residual, x0, Dfun=jacobian, ftol=TOLERANCE, **shared)
    else:
        x, details, info, _ = fsolve(residual, x0, fprime=jacobian, **shared)
    return {
        "info": info,
        "nfev": details["nfev"],
        "njev": details["njev"],
        "norm": numpy.linalg.norm(details["fvec"]),
        "x": x.tolist(),
    }


def record(case: dict) -> dict:
    """Also finds how far MINPACK's own results move when the last bit of each value is disturbed."""
    result = solve(case)
    runs = [result] + [solve(case, 2.0**-52) for _ in range(NOISY_RUNS)]
    counts = [run["nfev"] for run in runs]
    infos = sorted({run["info"] for run in runs})
    distance = max(math.dist(run["x"], result["x"]) for run in runs)
    noisy = {"info": infos, "nfev": [min(counts), max(counts)], "distance": distance}
    return {**result, "noisy": noisy}


results = {case["id"]: record(case) for case in json.loads(server.stdout.readline())}
server.stdin.close()
source = f"MINPACK's LMDER and HYBRJ through SciPy {scipy.__version__}, recorded by record.py"
(HERE / "minpack.json").write_text(json.dumps({"source": source, "results": results}))
