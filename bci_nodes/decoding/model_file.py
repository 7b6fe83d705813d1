"""Model files: JSON with a version. They hold numbers and names, so opening one runs nothing.

`_Stored` lists the keys, and `Model` explains them. Format 2 adds `stages` and `covariance`.
"""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, PositiveFloat
from sklearn.base import BaseEstimator

from bci_nodes.decoding.artefacts import ArtefactGate
from bci_nodes.decoding.decoders import recipe
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.recipe import EpochFormat
from bci_nodes.decoding.stages import Stage
from bci_nodes.eeg.epochs import Preprocessing
from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import read_text
from p300_core.geometry import Floats
from p300_core.saving import write_keeping_earlier
from p300_core.settings import Settings, validate

FORMAT, VERSION = "p300_nav model", 2
_MISFITS = (AttributeError, IndexError, TypeError, ValueError, ArithmeticError)


class _StoredStage(Settings):
    bins: int = Field(ge=1, le=limits.RATE_HZ)
    spreads: list[tuple[float, float, PositiveFloat]]
    fitted: dict[str, Any] = Field(default_factory=dict)
    """The last stage has the model's own."""


class _Stored(Settings):
    format: str
    version: int
    decoder: str
    labels: tuple[str, ...] = Field(min_length=1, max_length=limits.CHANNELS)
    rate_hz: float = Field(gt=0, le=limits.RATE_HZ)
    low_hz: float = Field(gt=0)
    high_hz: float = Field(gt=0)
    epoch_s: float = Field(ge=0.1, le=2)
    notch_hz: float = Field(ge=0)
    order: int = Field(ge=1, le=8)
    evidence_slope: float = Field(ge=0)
    evidence_offset: float
    typical_sizes: list[tuple[PositiveFloat, PositiveFloat, PositiveFloat]] = Field(min_length=1)
    auc: float = Field(ge=0, le=1)
    usable: bool
    fitted: dict[str, Any]
    repetitions: int = Field(0, ge=0, le=100)
    paradigm: str = Field("", max_length=40)
    screen_delay_s: float = Field(0.0, ge=-1, le=1)
    stages: list[_StoredStage] = Field([], max_length=8)
    covariance: list[list[float]] | None = None


def save_model(model: Model, path: Path) -> None:
    """Writes it whole or not at all. An earlier model at `path` is kept under a numbered name."""
    check_destination(path)
    fields = {name: value for name, value in vars(model).items() if name in _Stored.model_fields}
    fields |= vars(model.preprocessing) | {"typical_sizes": model.gate.typical.T.tolist()}
    try:
        fields["covariance"] = None if model.covariance is None else model.covariance.tolist()
        fields["stages"] = [
            {"bins": stage.bins, "spreads": stage.spreads.tolist()}
            | ({} if stage is model.stages[-1] else {"fitted": _fitted(stage.estimator)})
            for stage in model.stages
        ]
        version = VERSION if model.stages else 1  # Older releases can still read that.
        stored = _Stored(format=FORMAT, version=version, fitted=_fitted(model.estimator), **fields)
        np.testing.assert_allclose(_probe(_restore(stored)), _probe(model), 1e-3, 1e-6)
    except (AssertionError, *_MISFITS):
        raise InputError(
            f"{path}: a model of the {model.decoder} decoder cannot be stored: all that it learns"
            " must be finite numbers, in attributes whose names end in _"
        ) from None
    write_keeping_earlier(path, stored.model_dump_json(exclude_defaults=True) + "\n")


def _fitted(estimator: BaseEstimator) -> dict[str, Any]:
    learnt = ((name, value) for name, value in vars(estimator).items() if name.endswith("_"))
    return {name: np.asarray(value, float).tolist() for name, value in learnt}


def check_destination(path: Path) -> None:
    """Refuses to write where there is no folder, or over anything but a model."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.is_dir() or (path.exists() and path.stat().st_size):
        try:
            _read(path)
        except InputError:
            raise InputError(f"{path}: exists, and is not a model; choose another name") from None


def load_model(path: Path, allow_unusable: bool = False) -> Model:
    values = _read(path)
    if values.get("version") not in (1, VERSION):
        raise InputError(
            f"{path}: model format {values.get('version')!r:.20};"
            f" this release reads formats 1 to {VERSION}, so it may need an upgrade"
        )
    stored = validate(_Stored, values, str(path))
    try:
        model = _restore(stored)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except _MISFITS:
        raise InputError(f"{path}: the model is damaged: its numbers do not fit together") from None
    if not (model.usable or allow_unusable):
        raise InputError(
            f"{path}: the model is too near chance to drive (AUC {model.auc:.2f}); calibrate again"
        )
    return model


def _read(path: Path) -> dict[str, Any]:
    try:
        values = json.loads(read_text(path, limits.MODEL_BYTES))
    except (ValueError, RecursionError):
        values = None
    if not isinstance(values, dict) or values.get("format") != FORMAT:
        raise InputError(f"{path}: not a p300_nav model, or cut short; calibrate makes one")
    return values


def _restore(stored: _Stored) -> Model:
    electrodes = len(stored.typical_sizes)
    gate = ArtefactGate(stored.labels[:electrodes], np.array(stored.typical_sizes).T)
    eog_channels = len(stored.labels) - electrodes
    if eog_channels < 0 or not stored.low_hz < stored.high_hz < stored.rate_hz / 2:
        raise ValueError("channels or band")
    samples = round(stored.epoch_s * stored.rate_hz)
    rate_hz = stored.rate_hz * (stored.stages[-1].bins / samples if stored.stages else 1)

    def restored(fitted: dict[str, Any]) -> BaseEstimator:
        estimator = recipe(stored.decoder).estimator(EpochFormat(rate_hz, eog_channels))
        for name, value in fitted.items():
            array = np.array(value, dtype=float)
            if name.startswith("_") or not name.endswith("_") or not np.isfinite(array).all():
                raise ValueError(name)
            setattr(estimator, name, array)
        return estimator

    def fields(kind: Any) -> dict[str, Any]:
        return {name: value for name, value in stored if name in kind.__dataclass_fields__}

    estimator = restored(stored.fitted)
    stages = tuple(
        Stage(
            each.bins, restored(each.fitted) if each.fitted else estimator, np.array(each.spreads)
        )
        for each in stored.stages
    )
    preprocessing = Preprocessing(**fields(Preprocessing))
    model = Model(preprocessing=preprocessing, gate=gate, estimator=estimator, **fields(Model))
    model = replace(
        model, stages=stages, covariance=np.array(stored.covariance) if stages else None
    )
    _probe(model)
    _check_stages(model)
    return model


def _check_stages(model: Model) -> None:
    count, longer = len(model.gate.labels), model.preprocessing.samples(model.rate_hz) + 1
    for stage in model.stages[::-1]:
        noise = np.random.default_rng(0).normal(
            size=(1, len(model.labels), min(stage.bins, longer))
        )
        fits = stage.spreads.shape == (1 + count, 3) and np.abs(stage.spreads).max() < 1e12
        if not (
            fits and stage.bins < longer and np.isfinite(stage.estimator.decision_function(noise))
        ):
            raise ValueError("stages")
        longer = stage.bins
    if (covariance := model.covariance) is not None:
        if covariance.shape != (count, count) or not np.abs(covariance).max() <= 1:
            raise ValueError("covariance")
        np.linalg.cholesky(covariance + 1e-5 * np.diag(np.diag(covariance)))


def _probe(model: Model) -> Floats:
    """Its score of one epoch of noise."""
    shape = (1, len(model.labels), model.preprocessing.samples(model.rate_hz))
    with np.errstate(all="raise", under="ignore"):
        scores = model.scores(np.random.default_rng(0).normal(size=shape))
    if scores.shape != (1,) or not np.isfinite(scores).all():
        raise ValueError("scores")
    return scores
