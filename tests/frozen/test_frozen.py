"""Frozen records that guard against change. Their modules say how they were made."""

import gzip
import json

import pytest
from frozen import frozen_cases, frozen_surface

THEN = json.loads(gzip.decompress(frozen_cases.RECORD.read_bytes()))


@pytest.mark.parametrize("first", range(0, frozen_cases.CASES, 35))
def test_the_chain_gives_its_frozen_results(first):
    for seed in range(first, first + 35):
        now = frozen_cases.observe(seed)
        changed = frozen_cases.differences(now, THEN[seed])
        if changed and frozen_cases.POLICIES[seed % 7] == "optimize":  # A tie may break otherwise.
            assert now["harm"] <= THEN[seed]["harm"] + 1e-9 * max(1, now["harm"]), seed
        else:
            assert not changed, seed


def test_no_released_name_flag_or_key_is_gone():
    released = set(frozen_surface.RECORD.read_text().splitlines())
    assert sorted(released - frozen_surface.surface()) == []
