import pytest

from p300_core.stop_latch import StopLatch, Word


class Topic:
    """Publishers by name, as the middleware shows them."""

    def __init__(self, numbered=True):
        self.latch, self.now_s, self.counts, self._numbered = StopLatch(), 0.0, {}, numbered

    @property
    def present(self):
        return frozenset(name.encode() for name in self.counts)

    def word(self, name, stop):
        self.now_s += 0.001
        self.counts[name] = self.counts.get(name, 0) + 1
        number = self.counts[name] if self._numbered else None
        return Word(stop, self.now_s, self.present, number, round(self.now_s * 1e9))

    def say(self, name, stop):
        self.latch.hear(word := self.word(name, stop))
        if stop:
            self.latch.overhear(word)

    def once(self, stop):
        self.say("once", stop)
        del self.counts["once"]
        self.wait(0.2)

    def wait(self, duration_s, period_s=0.1, **saying):
        for step in range(round(duration_s / 0.1)):
            for name, stop in saying.items() if step % round(period_s / 0.1) == 0 else ():
                self.say(name, stop)
            self.now_s += 0.1
            self.latch.review(self.now_s, self.present)


@pytest.fixture
def topic():
    return Topic()


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("period_s", [0.1, 1, 2, 5])
@pytest.mark.parametrize("by", ["key", "program", "once"])
def test_a_button_that_keeps_saying_false_releases_nobody_elses_stop(numbered, period_s, by):
    topic = Topic(numbered)
    topic.wait(20, period_s, button=False)
    if by == "key":
        topic.latch.key(True, topic.now_s)
    elif by == "once":
        topic.once(True)
    else:
        topic.say(by, True)
    topic.wait(60, period_s, button=False)
    assert topic.latch.holds


@pytest.mark.parametrize("missed", [0, 1, 2])
def test_nor_does_one_that_starts_later_whichever_of_its_words_comes_first(topic, missed):
    topic.say("program", True)
    topic.counts["button"] = missed
    topic.wait(5, button=False)
    del topic.counts["button"]
    topic.wait(5)
    assert topic.latch.holds


@pytest.mark.parametrize("numbered", [True, False])
def test_a_sender_releases_its_own_stop_at_once_and_no_other(numbered):
    topic = Topic(numbered)
    for key in (False, True):
        topic.wait(1, button=False)
        topic.wait(1, button=True)
        topic.latch.key(key, topic.now_s)
        assert topic.latch.holds
        topic.say("button", False)
        assert topic.latch.holds == key
    topic.wait(10, button=False)
    assert topic.latch.holds


@pytest.mark.parametrize("beside", [{}, {"button": False}], ids=["alone", "beside a button"])
def test_a_false_that_stands_alone_releases_all(topic, beside):
    topic.wait(3, **beside)
    topic.once(True)
    topic.say("program", True)
    topic.latch.key(True, topic.now_s)
    topic.wait(3, **beside)
    assert topic.latch.holds
    topic.once(False)
    assert not topic.latch.holds


def test_a_program_that_stays_can_release_the_key_time_and_again(topic):
    for wait_s in (3, 9, 4):
        topic.latch.key(True, topic.now_s)
        topic.wait(wait_s)
        topic.say("program", False)
        topic.wait(2)
        assert not topic.latch.holds


def test_nothing_releases_a_button_that_is_still_held(topic):
    topic.wait(1, button=True)
    topic.say("once", False)
    topic.latch.key(False, topic.now_s)
    for _ in range(30):
        topic.wait(0.1, button=True)
        assert topic.latch.holds


def test_a_stop_by_best_effort_holds_however_often_it_is_sent(topic):
    for _ in range(300):
        topic.latch.overhear(topic.word("radio", True))
    topic.wait(40, button=False)
    assert topic.latch.holds
    topic.once(False)
    assert not topic.latch.holds


def test_a_stop_that_is_overheard_first_is_still_its_senders(topic):
    words = [topic.word("button", stop) for stop in (True, True, False)]
    topic.latch.overhear(words[1])
    for word in words:
        topic.latch.hear(word)
    topic.latch.overhear(words[0])
    assert not topic.latch.holds
