"""The error-controlled solver: Dormand and Prince's 5(4) pair with a fourth-order interpolant.

Dormand and Prince (1980), J. Comput. Appl. Math. 6:19-26; Shampine (1986), Math. Comp.
46:135-150. It integrates the transitions, so a closed population is conserved to rounding.
"""

from epigui.core.solvers import status
from epigui.core.solvers.code_writer import CodeWriter, combination, indent

# A problem that needs more steps than this, beyond those `step` forces, is taken to be stiff.
MAX_STEPS = 50_000
# Tiny, so that a handful of cases in a huge population still has full relative precision.
ABSOLUTE_TOLERANCE = 1e-14

_ONE = 1023 << 52  # The bits of 1.0.

NODES = (1 / 5, 3 / 10, 4 / 5, 8 / 9, 1.0, 1.0)
STAGES = (
    (1 / 5,),
    (3 / 40, 9 / 40),
    (44 / 45, -56 / 15, 32 / 9),
    (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84),
)
ERROR = (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)
_INTERPOLANT = (
    -12715105075 / 11282082432,
    0,
    87487479700 / 32700410799,
    -10690763975 / 1880347072,
    701980252875 / 199316789632,
    -1453857185 / 822651844,
    69997945 / 29380423,
)


def _trial_step(writer: CodeWriter) -> list[str]:
    """Leaves the amounts moved in d, the new state in y, and the scaled error in `error`."""
    lines = []
    for stage, (node, weights) in enumerate(zip(NODES, STAGES, strict=True), start=1):
        # The newest stage enters last, so that the rest is summed while it is computed.
        earlier = f"h * {combination(weights[:-1])} + " if stage > 1 else ""
        newest = f"(h * {weights[-1]!r}) * k{stage - 1}_{{j}}"
        lines += writer.each_transition(f"d{{j}} = {earlier}{newest}")
        lines += writer.moved("y", "d")
        lines += writer.rates(f"k{stage}_", "y", f"t + {node!r} * h")
    lines += writer.each_transition(f"e{{j}} = h * {combination(ERROR)}")
    lines += writer.each_group(
        f"w{i} = {writer.change(i, 'e')} / "
        f"({ABSOLUTE_TOLERANCE!r} + tolerance * (abs(x{i}) + abs(y{i})))"
        for i in writer.compartments
    )
    squares = writer.over_compartments(" + ", "w{i} * w{i}")
    return lines + writer.total("error", f"({squares}) * {1 / writer.expansion.size!r}")


def _rows_in_step(writer: CodeWriter) -> list[str]:
    return [
        *writer.each_transition("a{j} = h * k0_{j} - d{j}"),
        *writer.each_transition("b{j} = d{j} - h * k6_{j} - a{j}"),
        *writer.each_transition(f"c{{j}} = h * {combination(_INTERPOLANT)}"),
        "per_step = 1.0 / h",
        "while row < count and times[row] <= reached:",
        *indent(
            [
                "u = (times[row] - t) * per_step",
                "v = 1.0 - u",
                *writer.write_row("u * (d{j} + v * (a{j} + u * (b{j} + v * c{j})))"),
            ]
        ),
    ]


def body(writer: CodeWriter) -> list[str]:
    accept = [
        *writer.return_if(writer.any_below("y", "lowest"), status.NEGATIVE),
        "reached = end if last else t + h",
        "if times[row] <= reached:",
        *indent(_rows_in_step(writer)),
        *writer.each_transition("carry{j} += d{j}"),
        *writer.each_transition("k0_{j} = k6_{j}"),
        *writer.each_compartment("x{i} = y{i}"),
        "t = reached",
    ]
    loop = [
        "steps += 1",
        "if steps > most_steps:",
        f"    return {status.STIFF}",
        "last = t + h >= end",
        "if last:",
        "    h = end - t",
        *_trial_step(writer),
        "if error <= 1.0:",
        *indent(accept),
        "if error < 1e30:",
        # `error` is a square, so the step scales by its power -1/10. A float's bits are nearly
        # its logarithm, which gives that power within 7% and far sooner than pow().
        f"    bits = {_ONE} - (np.float64(error + 1e-30).view(np.int64) - {_ONE}) // 10",
        "    h = min(step, h * max(0.2, min(5.0, 0.85 * np.int64(bits).view(np.float64))))",
        "else:",
        "    h *= 0.2",
        "if row < count and t + h == t:",
        f"    return {status.STIFF}",
    ]
    return [
        *writer.unpack(),
        *writer.first_row(),
        "end = times[count - 1]",
        *writer.total("lowest", f"-1e-9 * ({writer.over_compartments(' + ', 'x{i}')})"),
        "h = min(step, 1e-3 * (end - t))",
        "steps = 0",
        f"most_steps = {MAX_STEPS} + (end - t) / step",
        *writer.rates("k0_", "x", "t"),
        "while row < count:",
        *indent(loop),
        f"return {status.OK}",
    ]
