from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float


def predicted(p, r):
    return Cost(1)


def admit(a, b):
    pass
