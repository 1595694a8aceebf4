"""A burst of multiplicative-weight steps from the current prices: a batch of diverse covers."""

from wsnlife.colgen.covers import Covers
from wsnlife.colgen.oracles.request import Request

_EPSILON = 0.1


def price(request: Request) -> Covers:
    return request.sample(request.count, epsilon=_EPSILON)
