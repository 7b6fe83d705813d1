"""Publishes the option that the rider attends to."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from std_msgs.msg import String

from bci_nodes.decoding.fit_check import MISFIT
from bci_nodes.decoding.model import Model, require_made_for
from bci_nodes.decoding.model_file import load_model
from bci_nodes.decoding.online import OnlineDecoder, require_fitting_stopping
from bci_nodes.decoding.top_up import TopUp
from bci_nodes.nodes.conversions import from_flash_msg, from_frame_msg
from bci_nodes.paradigms.settings import DecoderSettings
from bci_nodes.stimuli.offer import TOP_UP, Offer, State, offer_from
from p300_core.errors import InputError
from p300_core.nodes import qos
from p300_core.nodes.conversions import to_header
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_nav.msg import EegFrame, Evidence, Flash, ProtocolState, Selection

_HEARTBEAT_S = 0.2


class DecoderNode(StackNode[DecoderSettings]):
    def __init__(self) -> None:
        super().__init__("decoder", DecoderSettings)
        if not self.settings.model:
            raise InputError("decoder: model: no model file is given")
        model = load_model(Path(self.settings.model), self.settings.allow_unusable)
        require_fitting_stopping(model, self.settings.stopping, self.settings.model)
        self._models = {False: model, True: model}
        """By whether the offer is audible."""
        if self.settings.sound_model:
            path = Path(self.settings.sound_model)
            self._models[True] = load_model(path, self.settings.allow_unusable)
        self._decoders = {
            m: OnlineDecoder(m, self.settings.stopping) for m in self._models.values()
        }
        self._decoder = self._decoders[model]
        self._strays = 0
        self._top_up: TopUp | None = None
        self._worker = ThreadPoolExecutor(1)  # Training takes seconds, and the EEG cannot wait.
        self._training: Future[Model | None] | None = None
        self._reported = (0, 0)
        self._selection = self.create_publisher(Selection, "bci/selection", qos.EVENTS)
        self._evidence = self.create_publisher(Evidence, "bci/evidence", qos.NEWEST)
        self._steering = self.create_publisher(Evidence, "bci/steering", qos.NEWEST)
        fault = self.create_publisher(String, "bci/eeg_fault", qos.NEWEST)
        self.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED)
        self.create_subscription(Flash, "bci/flash", self._on_flash, qos.EVENTS)
        self.create_subscription(EegFrame, "eeg/frames", self._on_frame, qos.EVENTS)
        self.create_timer(_HEARTBEAT_S, lambda: fault.publish(String(data=self._fault())))

    def health(self) -> Health:
        decoder = self._decoder
        strays, self._strays = decoder.stray_flashes > self._strays, decoder.stray_flashes
        stray = "a flash came twice, or lies outside the EEG, and was dropped" * strays
        values: dict[str, object] = {"dropped": decoder.dropped, "stray_flashes": self._strays}
        values["latency_ms"] = round(1000 * decoder.latency_s)
        return Health(
            self._fault(), decoder.electrodes.notice or stray or decoder.complaint, values
        )

    def news(self, health: Health) -> str:
        """The protocol logs its errors, as the causes of halts."""
        return health.warning

    def retune(self, settings: DecoderSettings) -> None:
        self.settings = settings
        for decoder in self._decoders.values():
            decoder.require(settings.stopping)

    def close(self) -> None:
        self._worker.shutdown()

    def _fault(self) -> str:
        misfits = (decoder.misfit for decoder in self._decoders.values())
        fault = self._decoder.fault(self.now_s) or next(filter(None, misfits), "")
        if not fault.startswith(MISFIT):
            return fault
        paradigm = self.settings.chosen
        cued = not (paradigm.single_trial or paradigm.audible or self.settings.sound_model)
        return f"{fault}; {TOP_UP if cued else 'calibrate again'}"

    def _on_state(self, message: ProtocolState) -> None:
        offer, settings = offer_from(message), self.settings
        model = self._models[offer.audible]
        if offer.audible and not offer.single_trial and (by_ear := settings.chosen.by_ear):
            require_made_for(model, by_ear, settings.sound_model or settings.model)
        self._decoder = self._decoders[model]
        for decoder in self._decoders.values():
            own = decoder is self._decoder and offer.state is not State.CALIBRATING
            decoder.offer(offer if own else replace(offer, flashing=False))
        self._follow_top_up(offer)

    def _follow_top_up(self, offer: Offer) -> None:
        if offer.state is not State.CALIBRATING:
            self._top_up = self._top_up if self._training else None
            return
        top_up = self._top_up = self._top_up or TopUp(self._models[False])
        if top_up.offer(offer) and self._decoder.misfit and not self._training:
            self._training = self._worker.submit(top_up.trained, top_up.recording())

    def _take_trained(self) -> None:
        """The new model serves this ride alone. The rider's file stays as it is."""
        if self._training and self._training.done():
            model, self._training = self._training.result(), None
            if model:
                self.get_logger().info(f"topped up, to an AUC of {model.auc:.2f}")
                self._decoder, self._top_up = OnlineDecoder(model, self.settings.stopping), None
                self._models, self._decoders = {False: model, True: model}, {model: self._decoder}

    def _on_flash(self, message: Flash) -> None:
        for decoder in self._decoders.values():
            decoder.add_flash(from_flash_msg(message), self.now_s)
        if self._top_up:
            self._top_up.add_flash(from_flash_msg(message))

    def _on_frame(self, message: EegFrame) -> None:
        """Both decoders filter all the EEG, so that neither has to settle when its turn comes."""
        frame, now_s = from_frame_msg(message), self.now_s
        self._take_trained()
        if self._top_up:
            self._top_up.add_frame(frame)
        decisions = [decoder.add_frame(frame, now_s) for decoder in self._decoders.values()]
        decision = next(filter(None, decisions), None)
        trial, selector = self._decoder.trial, self._decoder.selector
        if decision:
            self._selection.publish(
                Selection(header=to_header(self.now_s), trial=trial, **vars(decision))
            )
        if selector and (trial, selector.updates) != self._reported:
            self._reported, evidence = (trial, selector.updates), selector.evidence
            *probabilities, idle = evidence.posterior().tolist()
            report = Evidence(
                header=to_header(self.now_s),
                trial=trial,
                options=evidence.offered,
                probabilities=probabilities,
                idle_probability=idle,
                flashes=selector.flashes,
            )
            self._evidence.publish(report)
            if self._decoder.belief:
                self._steering.publish(report)


if __name__ == "__main__":
    run_node(DecoderNode)
