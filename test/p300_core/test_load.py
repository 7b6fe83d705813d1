import pytest

from p300_core.load import Load


@pytest.mark.parametrize(("waited_s", "slow"), [(0.05, False), (0.5, True)])
def test_a_machine_is_too_slow_while_a_node_waits_far_longer_than_it_works(waited_s, slow):
    load = Load()
    for second in range(5):
        load.add(0.1 * second, waited_s * second)
    assert (load.waiting, load.too_high) == (pytest.approx(10 * waited_s), slow)
    for second in range(5, 10):
        load.add(0.1 * second, waited_s * 4)
    assert not load.too_high


def test_a_kernel_without_these_times_raises_no_alarm():
    load = Load()
    for _ in range(5):
        load.add(0, 0)
    assert not load.too_high
