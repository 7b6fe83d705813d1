"""Reads an SDF world.

What cannot be represented is refused: an obstacle that went missing would flatter every result.

Heights count from the floor that `slicing.floor_height_m` finds. Includes may be nested or merged,
and `sun` and `ground_plane` need not exist. `relative_to`, `attached_to`, `placement_frame`, and a
mesh's `scale` and `submesh` apply. Poses and scales under <state> overrule the models' own.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from p300_core.errors import InputError
from p300_core.geometry import Floats
from p300_sim.readers.sdf.actors import read_actor
from p300_sim.readers.sdf.elements import read_xml, sizes, word
from p300_sim.readers.sdf.frames import Frames, written_place
from p300_sim.readers.sdf.includes import Includer
from p300_sim.readers.sdf.resources import note_origin
from p300_sim.readers.sdf.shapes import is_floor, shapes_of
from p300_sim.scenery import Piece, Scenery, Shape, seen_from_above
from p300_sim.slicing import floor_height_m, obstacles_of
from p300_sim.world import World

_HARMONIC = ("gz::", "ignition::")
"""How its plugins' names begin."""


def read_sdf(path: Path) -> World:
    root = read_xml(path)
    note_origin(root, path)
    try:
        if (world := root.find("world")) is None:
            raise ValueError("there is no <world> under <sdf>")
        for part in ("population", "state/insertions/*/..", "state/deletions/*/.."):
            if (found := world.find(part)) is not None:
                raise ValueError(f"<{found.tag}> is not supported")
        Includer().expand(world)
        frames = Frames(world)
        scenery = _Walk().scenery(world, frames)
        named = {f.get("name", ""): seen_from_above(frames.of(f)) for f in world.findall("frame")}
    except (ValueError, InputError) as error:
        raise InputError(f"{path}: {error}") from None
    obstacles = (
        obstacle
        for piece in scenery.pieces
        for solid in piece.solids
        for obstacle in obstacles_of(solid, piece.name)
    )
    return World(tuple(obstacles), named, scenery=scenery)


class _Walk:
    """Through the models of one world."""

    def __init__(self) -> None:
        self._planes_m: list[float] = []
        self._flaws: list[str] = []

    def scenery(self, world: Element, frames: Frames) -> Scenery:
        pieces, actors, saved = [], [], _saved(world.find("state"))
        for each in world:
            name = each.get("name", "unnamed")
            try:
                if each.tag == "model":
                    pieces.append(self._piece(each, frames, saved.get(("model", name))))
                elif each.tag == "actor":
                    actors.append(read_actor(each, frames.of(each), self._flaws))
            except ValueError as error:
                raise ValueError(f"{each.tag} '{name}': {error}") from None

        down = np.eye(4)
        down[2, 3] = -floor_height_m([s for piece in pieces for s in piece.solids], self._planes_m)

        def lowered(shapes: list[Shape]) -> list[Shape]:
            return [replace(shape, place=down @ shape.place) for shape in shapes]

        return Scenery(
            tuple(
                replace(p, solids=lowered(p.solids), looks=lowered(p.looks), place=down @ p.place)
                for p in pieces
            ),
            tuple(replace(actor, place=down @ actor.place) for actor in actors),
            tuple(_plugins(world.findall("plugin"))),
            tuple(dict.fromkeys(self._flaws)),
        )

    def _piece(self, model: Element, frames: Frames, saved: Element | None) -> Piece:
        solids, looks = [], []
        place = _restored(frames.of(model), saved)
        for link, within, origin, scale in _links(model, frames, place, saved, np.ones(3)):
            own, seen = list[Shape](), list[Shape]()
            for element in (*link.findall("collision"), *link.findall("visual")):
                try:
                    at = origin @ within.of(element, within.of(link))
                    if is_floor(element, at):
                        self._planes_m += [at[2, 3]] * (element.tag == "collision")
                    elif element.tag == "collision":
                        own += shapes_of(element, at, scale)
                    else:
                        seen += shapes_of(element, at, scale)
                except ValueError as error:
                    if element.tag == "collision":
                        raise
                    self._flaws.append(f"model '{model.get('name')}' lacks a visual: {error}")
            solids += own
            # Harmonic's sensors see visuals alone.
            looks += seen + [solid for solid in own if not _is_shown(solid, seen)]
        machine = model if _plugins(list(model.iter("plugin"))) else None
        return Piece(model.get("name", "unnamed"), solids, looks, place, machine)


def _links(
    model: Element, outer: Frames, place: Floats, saved: Element | None, scale: Floats
) -> Iterator[tuple[Element, Frames, Floats, Floats]]:
    """Each with its model's frames, the place that those count from, and its scale."""
    frames, states = outer.within(model), _saved(saved)
    if saved is not None and saved.find("scale") is not None:
        scale = np.array(sizes(saved, "scale", 3))
    for child in model:
        if child.tag in ("model", "link"):
            state = states.get((child.tag, child.get("name")))
            at = _restored(place @ frames.of(child), state)
            if child.tag == "model":
                yield from _links(child, frames, at, state, scale)
            else:
                yield child, frames, at @ np.linalg.inv(frames.of(child)), scale


def _saved(state: Element | None) -> dict[tuple[str, str | None], Element]:
    return {} if state is None else {(each.tag, each.get("name")): each for each in state}


def _restored(place: Floats, saved: Element | None) -> Floats:
    """A saved state overrules the model. Its poses are in the world's frame."""
    return written_place(saved) if saved is not None and word(saved, "pose") else place


def _is_shown(solid: Shape, visuals: list[Shape]) -> bool:
    """Whether a visual overlaps it. A mesh file is taken to."""
    low, high = solid.placed.min(axis=(0, 1)), solid.placed.max(axis=(0, 1))
    return any(
        visual.file
        or (np.maximum(low, each.min(axis=(0, 1))) < np.minimum(high, each.max(axis=(0, 1)))).all()
        for visual in visuals
        for each in [visual.placed]
    )


def _plugins(plugins: list[Element]) -> list[Element]:
    return [plugin for plugin in plugins if plugin.get("name", "").startswith(_HARMONIC)]
