"""A model's groups and their contacts, described."""

from collections.abc import Mapping, Sequence

import numpy as np

from epigui.core.base.arrays import Floats
from epigui.core.base.messages import listing, number, tr
from epigui.core.base.units import unit_text
from epigui.core.data.ages import country_title, source_notes
from epigui.core.data.group_tables import groups_table
from epigui.core.groups.groups import Groups, in_group
from epigui.core.models.model import POPULATION, Model
from epigui.core.models.stages import own_stages
from epigui.core.models.transmission import scaling_parameters
from epigui.report.blocks import (
    Block,
    Figure,
    Layer,
    ModelSketch,
    Paragraph,
    Sheet,
    Table,
    captioned,
)

MOST_PANELS = 16
MOST_COLOURS = 7  # Groups whose curves can be followed in one plot.
_MOST_TICKS = 16
_MOST_COLUMNS = 8


def in_rows(panels: Sequence[Figure]) -> tuple[tuple[Figure, ...], ...]:
    """Small figures, one for each group, in a grid that is about square."""
    across = 2 if len(panels) <= 4 else 3 if len(panels) <= 9 else 4
    return tuple(tuple(panels[i : i + across]) for i in range(0, len(panels), across))


def largest(groups: Groups) -> list[int]:
    """Those that get a panel, in their own order."""
    return sorted(np.argsort(-groups.shares, kind="stable")[:MOST_PANELS].tolist())


def group_ticks(groups: Groups) -> tuple[str, ...]:
    """Their names along an axis, thinned out if they would overlap."""
    every = -(-len(groups) // _MOST_TICKS)
    return tuple("" if g % every else name for g, name in enumerate(groups.names))


def _method(groups: Groups) -> str:
    if groups.is_shipped:
        text = tr("The population is split into {count} age groups, with the contacts of {source}.")
    else:
        text = tr("The population is split into {count} groups, with the contacts of a table.")
    source = country_title(groups.source) if groups.is_shipped else groups.source
    sentences = [text.format(count=len(groups), source=source)]
    if groups.is_edited:
        sentences.append(tr("They have been edited."))
    if not groups.as_given:
        sentences.append(tr("They were made reciprocal for the population."))
    sentences.append(
        tr(
            "Each group follows the model. In its infections, I/N stands for the sum of C(i, j) "
            "I(j)/N(j) over all groups j, so transmission is per contact."
        )
    )
    return " ".join([*sentences, *(note.text for note in source_notes(groups))])


def contact_figure(groups: Groups, contacts: Floats, title: str) -> Figure:
    places = np.arange(len(groups), dtype=np.float64)
    layer = Layer("map", places, places, "ink", tr("Contacts"), z=contacts.T)
    return Figure(
        title,
        tr("Group of the people met"),
        tr("Group of the person"),
        (layer,),
        x_ticks=tuple(zip(places.tolist(), groups.names, strict=True)),
        y_ticks=group_ticks(groups),
    )


def _contacts(groups: Groups) -> Block:
    contacts, title = groups.matrices.sum(axis=0), tr("Contacts of one person")
    caption = tr("Daily contacts of one person in each group with each other group")
    if len(groups) <= _MOST_COLUMNS:
        rows = [
            (name, *(number(float(count), 3) for count in row))
            for name, row in zip(groups.names, contacts, strict=True)
        ]
        note = tr("Of a person in the row's group with the column's group, in all settings.")
        return Table(
            title,
            ("", *groups.names),
            rows,
            note,
            tuple(range(1, len(groups) + 1)),
            key="contacts",
            caption=caption,
            is_detail=True,
        )
    return captioned(contact_figure(groups, contacts, title), "contacts", caption, is_detail=True)


def model_sketch(model: Model, is_detail: bool = False) -> ModelSketch:
    title = tr("Model: {name}").format(name=model.title)
    return ModelSketch(model, title, is_detail=is_detail)


def group_blocks(model: Model) -> list[Block]:
    """What the diagram and the equations leave out: the stages, and the groups."""
    blocks: list[Block] = []
    if stages := own_stages(model):
        counts = listing(f"{name} ({count})" for name, count in stages.items())
        text = tr("These compartments have Erlang stages, which keep the mean stay: {counts}.")
        blocks.append(Paragraph(text.format(counts=counts), tr("Stages")))
    if model.groups:
        blocks += [Paragraph(_method(model.groups), tr("Groups")), _contacts(model.groups)]
    return blocks


def unit_of(model: Model, name: str, unit: str, time_unit: str) -> str:
    """With groups, transmission is per contact."""
    quantity = model.quantity(name)
    is_scaled = model.groups and quantity and quantity.subject in scaling_parameters(model)
    if is_scaled and unit == "rate" and time_unit == "day":
        return tr("per contact")
    return unit_text(unit, time_unit)


def own_values_table(model: Model, values: Mapping[str, float]) -> list[Table]:
    """The parameters and initial values that differ by group."""
    if (groups := model.groups) is None:
        return []
    names = [
        name
        for name in (*model.parameter_names, *model.compartment_names)
        if name != model.susceptible and any(values.get(own) for own in model.in_groups(name))
    ]
    names += [
        n for n in model.parameter_names if n not in names and values.keys() & model.in_groups(n)
    ]
    rows = [
        (
            group,
            number(float(share * values[POPULATION]), 6),
            *(number(values.get(in_group(name, group), values[name]), 6) for name in names),
        )
        for group, share in zip(groups.names, groups.shares, strict=True)
    ]
    columns = (tr("Group"), tr("Population"), *map(model.label, names))
    return [
        Table(
            tr("Values by group"),
            columns,
            rows,
            numeric=tuple(range(1, len(columns))),
            key="values-by-group",
            caption=tr("Populations, parameters and initial values by group"),
        )
    ]


def group_sheets(model: Model) -> list[Sheet]:
    return [Sheet("contacts", {**groups_table(model.groups)})] if model.groups else []


def panels_title(title: str, groups: Groups) -> str:
    if len(groups) <= MOST_PANELS:
        return title
    return listing([title, tr("the {count} largest groups").format(count=MOST_PANELS)])
