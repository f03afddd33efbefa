def assumes_that_equals_always_listen(h):
    return 3 * h(2 / 3) / (2 + h(1 / 3) + 6 * h(2 / 3))


WRONG = {"moderates": assumes_that_equals_always_listen}
