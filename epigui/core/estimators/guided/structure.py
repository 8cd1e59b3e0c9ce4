"""The model as a guided fit solves it: with stages, known periods, and changing transmission."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from epigui.core.base.messages import InputError, Message, listing, mark, message
from epigui.core.base.names import free_identifier
from epigui.core.diseases.knowledge import INFECTIOUS, LATENT, Knowledge
from epigui.core.estimators.spec import FitSpec
from epigui.core.models.expression import Node, evaluate, names_in, substituted
from epigui.core.models.model import Model, Parameter, Transition
from epigui.core.models.printing import as_source
from epigui.core.models.stages import Staged, exit_rates, expand, latent_compartment, own_stages
from epigui.core.models.transmission import scaling_parameters, transmission_parameters

_SHORT_LATENT_SHARE = 0.25  # Of the generation time; a model may do without so short a stage.


@dataclass(frozen=True)
class Structure:
    timed: Staged  # With the known periods but without stages, which is enough for R.
    staged: Staged
    solved: Model  # Staged, with the three parameters below.
    transmission: str  # Multiplies every infection.
    imports: str  # A day's imported cases,
    import_scale: str  # and the infections for each of them.
    periods: dict[str, str]  # "latent" or "infectious", for each compartment whose stay is known.
    held: frozenset[str]  # Parameters whose place is taken by transmission or by a period.
    scaled: tuple[str, ...]  # Multiplying these is the same as multiplying transmission.


def _with_twins(model: Model, compartment: str) -> list[str]:
    """It, and its counterparts in other groups of hosts, which are left at the same rates."""

    def kind(name: str) -> object:
        exits = exit_rates(model, name) or {}
        return name in model.infectious, sorted(map(as_source, exits.values()))

    def follows(name: str, other: str) -> bool:
        return any((t.source, t.target) == (other, name) for t in model.transitions)

    alike = [n for n in model.infected if n in model.hosts and kind(n) == kind(compartment)]
    twins = [n for n in alike if not any(follows(n, other) for other in alike)]
    return twins if compartment in twins and exit_rates(model, compartment) else [compartment]


def used_elsewhere(model: Model, compartment: str) -> set[str]:
    """The names in every rate but those of leaving it and its counterparts."""
    twins = _with_twins(model, compartment)
    pairs = zip(model.transitions, model.rates, strict=True)
    return set[str]().union(*(names_in(rate) for t, rate in pairs if t.source not in twins))


def _main_rate(model: Model, compartment: str) -> str | None:
    """The rate or time that does most to end a stay there, if it does nothing else."""
    exits, defaults = (
        exit_rates(model, compartment) or {},
        {p.name: p.default for p in model.parameters},
    )
    own = {p.name for p in model.parameters if p.unit in ("rate", "time")}
    own -= used_elsewhere(model, compartment)
    for rate in sorted(
        exits.values(), key=lambda r: -evaluate(r, defaults | {"N": 1.0, "pi": 3.14})
    ):
        if names := names_in(rate) & own:
            return min(names)
    return None


def _notes_on_shares(spec: FitSpec, compartment: str) -> list[Message]:
    exits = exit_rates(spec.model, compartment) or {}
    used = set[str]().union(*map(names_in, exits.values()))
    given = [p.name for p in spec.model.parameters if p.unit == "rate" and spec.fixed.get(p.name)]
    names = [spec.model.label(name) for name in given if name in used]
    text = message(
        "rate_is_share",
        "The stay in {compartment} follows the known period. There, {names} only decides which "
        "way out is taken, against the model's defaults for the other ways.",
        compartment=compartment,
        names=listing(names),
    )
    return [text] if names else []


def _known_periods(
    spec: FitSpec, knowledge: Knowledge, notes: list[Message], warnings: list[Message]
) -> dict[str, str]:
    model, periods = spec.model, dict[str, str]()
    places = {LATENT: latent_compartment(model), INFECTIOUS: model.index_compartment}
    for name, compartment in places.items():
        if name not in knowledge.values or compartment is None:
            continue
        if not knowledge.mean(name):
            raise InputError(
                "bad_knowledge",
                "The latent period is 0, but this model has a latent stage. Choose one without.",
            )
        if (rate := _main_rate(model, compartment)) in {*spec.fixed, *spec.free, *spec.priors}:
            text = message(
                "rate_wins",
                "The stay in {compartment} follows what was said of {rate}, not the known period.",
                compartment=compartment,
                rate=model.label(rate or ""),
            )
            notes.append(text)
        else:
            periods |= dict.fromkeys(_with_twins(model, compartment), name)
            notes += _notes_on_shares(spec, compartment)
    generation = knowledge.generation_time()
    latent = knowledge.mean(LATENT)
    is_long = generation is not None and latent > _SHORT_LATENT_SHARE * generation.mean
    if is_long and places[LATENT] is None and len(model.infected) == 1:
        warnings.append(
            message(
                "no_latent_stage",
                "The {model} model has no latent stage, but people wait {days} days before they "
                "are infectious, so R comes out too close to 1. Choose a model such as SEIR.",
                model=model.name,
                days=latent,
            )
        )
    elif periods and (
        others := [n for n in model.infected if n not in {*places.values(), *periods}]
    ):
        notes.append(
            message(
                "periods_apply",
                "The known periods apply to {compartments}. The stay in {others} follows the "
                "model's own rates.",
                compartments=listing(periods),
                others=listing(others),
            )
        )
    return periods


def _rewritten(model: Model, parameters: Iterable[Parameter], rates: Iterable[Node]) -> Model:
    pairs = zip(model.transitions, rates, strict=True)
    transitions = tuple(replace(one, rate=as_source(rate)) for one, rate in pairs)
    return replace(model, parameters=tuple(parameters), transitions=transitions)


def _sharing_periods(staged: Staged, periods: dict[str, str]) -> Staged:
    """With one parameter for all the compartments that have the same known period."""
    shared = {name: staged.periods[place] for place, name in reversed(periods.items())}
    renamed: dict[str, Node] = {staged.periods[place]: shared[n] for place, n in periods.items()}
    kept = (p for p in staged.model.parameters if renamed.get(p.name, p.name) == p.name)
    model = _rewritten(staged.model, kept, (substituted(r, renamed) for r in staged.model.rates))
    return Staged(model, staged.members, {place: shared[n] for place, n in periods.items()})


def structure_of(
    spec: FitSpec,
    knowledge: Knowledge,
    has_imports: bool,
    notes: list[Message],
    warnings: list[Message],
) -> Structure:
    model = spec.model
    periods = _known_periods(spec, knowledge, notes, warnings)
    timed = dict.fromkeys(periods, 1.0)
    places = filter(None, (latent_compartment(model), model.index_compartment))
    in_stages = [name for place in places for name in _with_twins(model, place)]
    stages = dict.fromkeys(in_stages, knowledge.stages) if knowledge.stages > 1 else {}
    if own := own_stages(model):
        stages |= own
        text = mark("The model's own stages hold for {compartments}, in place of the disease's.")
        notes.append(message("own_stages", text, compartments=listing(own)))
    staged = _sharing_periods(expand(model, stages, timed), periods)
    taken = set(staged.model.known_names)
    added = [free_identifier(name, taken) for name in ("transmission", "imports", "import_scale")]
    transitions = [
        replace(one, rate=f"{added[0]} * ({one.rate})") if j in model.infections else one
        for j, one in enumerate(staged.model.transitions)
    ]
    if has_imports:
        entry = model.transitions[model.host_infections[0]].target
        transitions.append(Transition("Import", f"{added[1]} * {added[2]}", None, entry))
    solved = replace(
        staged.model,
        parameters=(*staged.model.parameters, *(Parameter(name, 1.0) for name in added)),
        transitions=tuple(transitions),
    )
    spreading = [p.name for p in model.parameters if p.name in transmission_parameters(model)]
    scaled = tuple(name for name in scaling_parameters(model) if name in spreading)
    held = {*(scaled or spreading)[:1], *filter(None, (_main_rate(model, name) for name in timed))}
    transmission, imports, import_scale = added
    return Structure(
        _sharing_periods(expand(model, {}, timed), periods),
        staged,
        solved,
        transmission,
        imports,
        import_scale,
        periods,
        frozenset(held),
        scaled,
    )
