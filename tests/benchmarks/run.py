"""Measure speed, memory and statistical accuracy. Arguments name the parts to run."""

import sys
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

if __name__ == "__main__":
    sys.path[:1] = [str(ROOT), str(ROOT / "packaging")]
    import environment

    environment.enter(__file__, ["benchmark", "package"])

    parts = sorted(path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py"))
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"Unknown: {', '.join(unknown)}. The parts are: {', '.join(parts)}.")
    missed = 0
    for part in sys.argv[1:] or parts:
        print(f"\n{part}")
        for figure in import_module(f"tests.benchmarks.bench_{part}").measure():
            print(figure, flush=True)
            missed += figure.is_missed
    sys.exit(f"\n{missed} missed" if missed else 0)
