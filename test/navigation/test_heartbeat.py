from navigation.heartbeat import Heartbeat


def first_lost_s(heartbeat, from_s):
    return next(t for t in (from_s + n / 50 for n in range(400)) if heartbeat.lost(t))


def test_it_is_lost_soon_after_the_timeout():
    heartbeat = Heartbeat(0.35, 0)
    heartbeat.beat(1)
    assert 1.35 < first_lost_s(heartbeat, 1) < 1.42


def test_a_goal_whose_sender_is_never_heard_is_lost_too():
    heartbeat = Heartbeat(0.35, 0)
    assert 2 < first_lost_s(heartbeat, 0) < 2.1
    assert not heartbeat.heard


def test_a_listener_who_was_busy_first_reads_what_came():
    heartbeat = Heartbeat(0.35, 0)
    heartbeat.beat(0)
    assert not heartbeat.lost(1)
    assert not heartbeat.lost(1.001)  # The next turn's timers come before its messages.
    heartbeat.beat(1.002)
    assert not heartbeat.lost(1.02)
