"""An <actor>: a person who follows a script."""

from xml.etree.ElementTree import Element

import numpy as np

from p300_core.geometry import Floats
from p300_sim.readers.sdf.elements import is_true, numbers, word
from p300_sim.readers.sdf.frames import written_place
from p300_sim.readers.sdf.resources import with_files_found
from p300_sim.scenery import Actor


def read_actor(actor: Element, place: Floats, flaws: list[str]) -> Actor:
    """Its trajectories follow one another, and their waypoints count from `place`."""
    name = actor.get("name", "unnamed")
    starts = is_true(word(actor, "script/auto_start", "true"))
    (time_s,) = numbers(word(actor, "script/delay_start", "0"), 1, "<delay_start>")
    steps: list[tuple[float, Floats]] = []
    for trajectory in actor.findall("script/trajectory[waypoint]"):
        waypoints = {
            numbers(word(waypoint, "time", "0"), 1, "<time>")[0]: place @ written_place(waypoint)
            for waypoint in trajectory.findall("waypoint")
        }
        steps += [(max(time_s, 0) + t - min(waypoints), waypoints[t]) for t in sorted(waypoints)]
        time_s = steps[-1][0]
    steps = steps[: None if starts else 1] or [(0.0, place)]
    if actor.find("plugin") is not None:
        flaws.append(f"actor '{name}': its plugin is not run")
    track = np.array([(time_s, *at[:2, 3]) for time_s, at in [(0.0, steps[0][1]), *steps]])
    loops = is_true(word(actor, "script/loop", "true")) and track[-1, 0] > 0
    return Actor(name, track, loops, steps[0][1], _skin(actor, flaws))


def _skin(actor: Element, flaws: list[str]) -> Element | None:
    if not word(actor, "skin/filename"):
        return None
    used = [trajectory.get("type") for trajectory in actor.findall("script/trajectory")]
    animations = sorted(actor.findall("animation"), key=lambda each: each.get("name") not in used)
    bare = Element("actor")
    bare.extend([*actor.findall("skin")[:1], *animations[:1]])
    try:
        return with_files_found(bare)
    except ValueError as error:
        flaws.append(f"actor '{actor.get('name')}' is drawn as a plain figure: {error}")
        return None
