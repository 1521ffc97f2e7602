"""Writes scipy.json: what L-BFGS-B and SLSQP make of the problems. The tests only read it.

From the project's root, after `npm run build`:

    node dist/cli/main.js test/solvers/mgh/functions.ts test/solvers/hs/functions.ts
    python3 test/solvers/hs/record.py
    npx prettier --write test/solvers/hs/scipy.json
"""

import json
import subprocess
from pathlib import Path

import numpy
import scipy
from scipy.optimize import Bounds, minimize

HERE = Path(__file__).parent

server = subprocess.Popen(
    ["npx", "tsx", str(HERE / "serve.ts")], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
)


def floats(values: list) -> numpy.ndarray:
    return numpy.array(values, dtype=float)


def solve(problem: dict) -> list:
    """Runs with SciPy's default options. Gives the value, or None if it failed, and the evaluations."""

    def ask(name: str, x: numpy.ndarray) -> dict:
        print(json.dumps([problem["id"], name, x.tolist()]), file=server.stdin, flush=True)
        return json.loads(server.stdout.readline())

    def objective(x: numpy.ndarray) -> tuple[float, numpy.ndarray]:
        answer = ask("gradient", x)
        return float(answer["value"]), floats(answer["grad"]["x"])

    def constraint(kind: str, name: str) -> dict:
        return {
            "type": kind,
            "fun": lambda x: -floats(ask(name, x)["value"]),
            "jac": lambda x: -floats(ask(name, x)["jacobian"]).reshape(-1, len(x)),
        }

    is_constrained = problem["kind"] == "constrained"
    result = minimize(
        objective,
        floats(problem["x0"]),
        jac=True,
        method="SLSQP" if is_constrained else "L-BFGS-B",
        bounds=Bounds(floats(problem["lower"]), floats(problem["upper"])),
        constraints=[constraint("eq", "equalities"), constraint("ineq", "inequalities")] if is_constrained else (),
    )
    return [result.fun if result.success and numpy.isfinite(result.fun) else None, result.nfev]


results = {problem["id"]: solve(problem) for problem in json.loads(server.stdout.readline())}
server.stdin.close()
source = f"The value and the evaluations of L-BFGS-B and SLSQP in SciPy {scipy.__version__}, recorded by record.py"
(HERE / "scipy.json").write_text(json.dumps({"source": source, "results": results}))
