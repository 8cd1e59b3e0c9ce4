"""The code writer for groups. Its code loops over them, so it is as long for 100 as for 2."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby

from epigui.core.models import mixing
from epigui.core.models.expression import Node, names_in
from epigui.core.models.model import TIME, Model
from epigui.core.solvers.code_writer import CodeWriter

_IN_LOOP = "  # for each group"
_NUMBERED = re.compile(r"(?<![\w.])[a-z]+\d+(?:_\d+)?\b")
_ASSIGNED = re.compile(rf"\s*({_NUMBERED.pattern}) = ")


class GroupWriter(CodeWriter):
    """Lines are written as for one group, and `finished` puts them into loops.

    A numbered variable that is set for each group, and is used outside that loop, becomes an array.
    """

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._factors = mixing.contact_factors(self.model)
        self._contacts_vary = any(TIME in names_in(factor) for factor in self._factors)

    def each_group(self, lines: Iterable[str]) -> list[str]:
        return [line if line.endswith(_IN_LOOP) else line + _IN_LOOP for line in lines]

    def total(self, name: str, term: str) -> list[str]:
        return [f"{name} = 0.0", *self.each_group([f"{name} += {term}"])]

    def column(self, index: int) -> str:
        return f"({index * self.group_count} + g)"

    def unpack(self) -> list[str]:
        shares = self.column(len(self.model.parameter_names))
        lines = [f"share0 = parameters[{shares}]", "scale0 = 1.0 / share0"]
        lines = [*self.each_group(lines), *super().unpack()]
        return lines if self._contacts_vary else lines + self._contacts("0.0")

    def _contacts(self, time: str) -> list[str]:
        count = self.group_count
        first = (len(self.model.parameter_names) + 1) * count
        factors = (
            f"factors[{self.column(s)}] = {self.code(factor, 'x', time)}"
            for s, factor in enumerate(self._factors)
        )
        sizes = f"{first}, {len(self._factors)}, {count}"
        return [
            *self.each_group(factors),
            f"mixing.combine(contacts, factors, parameters, {sizes})",
        ]

    def variables(self, state: str, time: str) -> dict[str, str]:
        variables = super().variables(state, time)
        for i, name in enumerate(self.model.compartment_names):
            variables[name] = f"({variables[name]} * scale0)"
            variables[mixing.met(name)] = f"met{i}"
        return variables

    def people(self, node: Node, state: str, time: str) -> str:
        return f"(share0 * {self.code(node, state, time)})"

    def meeting(self, state: str, time: str) -> list[str]:
        places = map(self.model.compartment_names.index, self.expansion.met)
        lines = [f"mixing.meet(met{i}, contacts, {state}{i}, {self.group_count})" for i in places]
        return self._contacts(time) + lines if self._contacts_vary else lines

    def _arrays(self, runs: list[tuple[bool, list[str]]]) -> list[str]:
        own = {f"met{self.model.compartment_names.index(name)}" for name in self.expansion.met}
        places = defaultdict(set)
        for place, (is_loop, lines) in enumerate(runs):
            for line in lines:
                if is_loop and (assigned := _ASSIGNED.match(line)):
                    own.add(assigned[1])
                for name in _NUMBERED.findall(line):
                    places[name].add(place)
        return sorted(name for name in own if len(places[name]) > 1)

    def finished(self, lines: list[str]) -> list[str]:
        runs, count = _runs(lines), self.group_count
        arrays = self._arrays(runs)
        places = {name: i * count for i, name in enumerate([*arrays, "factors"])}
        places["contacts"] = places["factors"] + len(self._factors) * count
        code = [f"work = np.zeros({places['contacts'] + count * count})"]
        code += [f"{name} = mixing.pointer_into(work, {at})" for name, at in places.items()]

        def indexed(found: re.Match[str]) -> str:
            return f"{found[0]}[g]" if found[0] in arrays else found[0]

        for is_loop, own in runs:
            if is_loop:
                code.append(" " * _depth(own[0]) + f"for g in range({count}):")
                own = ["    " + _NUMBERED.sub(indexed, line) for line in own]
            code += own
        return [
            re.sub(r"return (\d+)$", r"return mixing.done_with(work, \1)", line) for line in code
        ]


def _depth(line: str) -> int:
    return len(line) - len(line.lstrip())


def _runs(lines: list[str]) -> list[tuple[bool, list[str]]]:
    """Neighbouring lines that make one loop, or lie between loops."""
    runs: list[tuple[bool, list[str]]] = []
    for is_loop, neighbours in groupby(lines, lambda line: line.endswith(_IN_LOOP)):
        runs.append((is_loop, []))
        for line in neighbours:
            if is_loop and runs[-1][1] and _depth(line) < _depth(runs[-1][1][0]):
                runs.append((is_loop, []))
            runs[-1][1].append(line.removesuffix(_IN_LOOP))
    return runs
