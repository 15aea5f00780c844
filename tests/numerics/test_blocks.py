from itertools import count

from bearcal.numerics.blocks import ahead, with_results


def test_items_keep_their_order_and_only_one_block_is_made_ahead():
    assert list(ahead(range(7), 3)) == list(range(7))
    source = count()
    assert next(ahead(source, 5)) == 0 and next(source) == 5


def test_each_result_meets_its_own_pair_though_the_solver_reads_ahead():
    found = with_results(enumerate("abcde"), lambda items: (10 * item for item in ahead(items, 3)))
    assert list(found) == [(0, "a", 0), (1, "b", 10), (2, "c", 20), (3, "d", 30), (4, "e", 40)]
