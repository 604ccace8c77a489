"""The finer rules of docs/hierarchy.md, each on a trace that is worked out by hand."""

import pytest

from simulate_support import counts, memory, row_of, simulate

D1 = "--D1=1K,4,16"


def test_a_lower_level_prefetches_after_the_fill_for_a_write(product):
    """Dinero IV agrees. The write-back at the end hits, and prefetches nothing."""
    result = simulate(product, "w 0 4; r 10 4", D1, "--LL=4K,4,16", "--prefetch=LL:miss")
    last = row_of(result, "LL")
    assert (last["write_misses"], last["prefetches"], last["read_misses"]) == (1, 1, 0)


@pytest.mark.parametrize("allocates, read_misses", [("yes", 0), ("no", 1)])
def test_writes_train_a_stride_only_where_they_allocate(product, allocates, read_misses):
    result = simulate(product, "w 0 4; w 40 4; w 80 4; r c0 4", D1, "--prefetch=stride",
                      f"--write-allocate={allocates}")
    assert row_of(result, "D")["read_misses"] == read_misses


@pytest.mark.parametrize("last, used", [("r cc 4", 0), ("r d0 4", 1)])
def test_a_stride_is_added_to_the_last_byte(product, last, used):
    """The third access ends at 0x91, so the line of 0xd1 is prefetched."""
    result = simulate(product, f"r e 4; r 4e 4; r 8e 4; {last}", D1, "--prefetch=stride")
    assert row_of(result, "D")["prefetches_used"] == used


def test_the_victim_is_chosen_after_the_fill(product):
    """For line 0x30, LL evicts 0x10 and so frees a way of D1. Line 0 stays, though it is older."""
    result = simulate(product, "r 0 4; r 10 4; r 30 4; r 0 4", "--D1=32,2,16", "--LL=32,1,16",
                      "--inclusion=inclusive")
    assert row_of(result, "D")["read_misses"] == 3


@pytest.mark.parametrize("write, writebacks", [("back", 1), ("through", 0)])
def test_dirty_data_from_above_is_the_inclusive_levels_write_back(product, write, writebacks):
    """LL's only write is the fill for the write miss."""
    result = simulate(product, "w 0 4; r 20 4", "--D1=32,2,16", "--LL=32,1,16",
                      "--inclusion=inclusive", f"--write=LL:{write}")
    assert counts(result, "D") == [1, 1, 1, 1, 1, 2, 32, 16]
    assert counts(result, "LL") == [1, 1, 1, 1, writebacks, 2, 32, 16]
    assert memory(result) == (32, 16)
