"""A stock forgives a rounding error, and nothing more."""

import pytest

from relot.sim.engine.stock import Claim, Stock


@pytest.mark.parametrize(
    ("scale", "receipt", "forgiven"),
    [(1, 1, 2e-9), (1000, 1, 2e-6), (1, 1e9, 1e-3)],  # 2e-9 of the scale, or 1e-12 of the units
)
@pytest.mark.parametrize("opening", [False, True])
def test_a_claim_is_met_if_only_rounding_is_missing(scale, receipt, forgiven, opening):
    for share, lacks in ((0.9, 0), (1.1, 1.1 * forgiven)):
        stock = Stock("x", receipt * opening, scale)
        claim = stock.join(Claim("J", stock, 1, lambda claim: None), receipt + share * forgiven)
        if not opening:
            stock.receive(receipt, "PO")
        assert claim.lack == pytest.approx(lacks, rel=1e-3, abs=0)
