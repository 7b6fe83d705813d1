"""A study's runs as JUnit XML, which any CI server shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    time_s: float
    """Simulated."""
    failure: str
    """Empty if it passed."""
    figures: Mapping[str, object]


def to_xml(suite: str, about: Mapping[str, object], cases: Sequence[Case]) -> bytes:
    totals = {
        "name": suite,
        "tests": str(len(cases)),
        "failures": str(sum(bool(case.failure) for case in cases)),
        "errors": "0",
        "time": f"{sum(case.time_s for case in cases):.1f}",
    }
    root = Element("testsuites", totals)
    properties = SubElement(runs := SubElement(root, "testsuite", totals), "properties")
    for name, value in about.items():
        SubElement(properties, "property", name=name, value=str(value))
    for case in cases:
        run = SubElement(
            runs, "testcase", classname=case.group, name=case.name, time=f"{case.time_s:.1f}"
        )
        if case.failure:
            SubElement(run, "failure", message=case.failure)
        SubElement(run, "system-out").text = "\n".join(f"{k}: {v}" for k, v in case.figures.items())
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
