from itertools import count

from bearcal.numerics.blocks import ahead


def test_items_keep_their_order_and_only_one_block_is_made_ahead():
    assert list(ahead(range(7), 3)) == list(range(7))
    source = count()
    assert next(ahead(source, 5)) == 0 and next(source) == 5
