"""Each operator against its definition: exactly, or by the distribution that it should have."""

import itertools

import numpy as np
import pytest
from scipy import stats

import nsga_core as nc
from nsga_core import operators as op
from nsga_core._core.random import Random
from nsga_core._core.sieve import Sieve
from nsga_core.search import selection
from nsga_core.search.operators import OneOf
from nsga_core.search.population import Context, Standing
from nsga_core.search.space import Space
from tests import oracles

DRAWS = 20_000


def context():
    return Context(Random([1, 2**63, 3**30, 4**25 + 1]), pace=None)


def applied(operator, variable, parents, times):
    """The children of each of `times` copies of one or two parents, beside an untouched gene."""
    space = Space({"other": nc.Real(7, 7), "own": variable})
    genomes = np.tile(np.column_stack([[7] * len(parents), parents]).astype(float), (times + 1, 1))
    operator._bind(space.blocks[1], context())(genomes, np.arange(times, dtype=np.int32))
    assert (genomes[:, 0] == 7).all()
    assert genomes[-len(parents) :, 1:].tolist() == parents
    return genomes[: -len(parents), 1:].reshape(times, len(parents), -1)


def outcomes(children):
    return {tuple(map(tuple, each)) for each in children.tolist()}


def assert_frequencies(drawn, weights):
    counts, weights = np.bincount(drawn, minlength=len(weights)), np.array(weights, float)
    assert not counts[weights == 0].any()
    expected = weights[weights > 0] / weights.sum() * len(drawn)
    assert stats.chisquare(counts[weights > 0], expected).pvalue > 1e-3


def test_the_generator_is_xoshiro256_plus_plus():
    # The first outputs of the authors' reference code from the state 1, 2, 3, 4.
    random = Random([1, 2, 3, 4])
    assert [random.seed() for _ in range(3)] == [41943041, 58720359, 3588806011781223]


@pytest.mark.parametrize("eta", [0, 2, 15])
def test_sbx_has_the_spread_of_its_definition(eta):
    children = applied(op.SBX(eta=eta), nc.Real(-1e9, 1e9), [[1], [3]], DRAWS)[:, :, 0]
    assert children.sum(axis=1) == pytest.approx(4)
    crossed = children[children[:, 0] != 1]
    assert len(crossed) / DRAWS == pytest.approx(0.5, abs=0.02)
    assert (crossed[:, 0] > 2).mean() == pytest.approx(0.5, abs=0.02)

    def cdf(beta):
        return np.where(beta <= 1, beta ** (eta + 1) / 2, 1 - beta ** -(eta + 1.0) / 2)

    assert stats.kstest(np.abs(crossed[:, 0] - crossed[:, 1]) / 2, cdf).pvalue > 1e-3


def test_polynomial_mutation_has_the_steps_of_its_definition():
    steps = applied(op.Polynomial(rate=1), nc.Real(-1, 1), [[0]], DRAWS).ravel() / 2

    def cdf(step):
        return np.where(step < 0, (1 + step) ** 21 / 2, 1 - (1 - step) ** 21 / 2)

    assert stats.kstest(steps, cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("operator", "variable"),
    [
        (op.Polynomial(rate=0.2), nc.Real(-1, 1, size=7)),
        (op.Polynomial(rate=0.2), nc.Integer(0, 2, size=7)),
        (op.RandomReset(rate=0.2), nc.Choice(list("abc"), size=7)),
        (op.BitFlip(rate=0.2), nc.Binary(7)),
    ],
)
def test_each_gene_mutates_independently_at_the_rate(operator, variable):
    changed = applied(operator, variable, [[0] * 7], DRAWS)[:, 0] != 0
    assert changed.mean(axis=0) == pytest.approx(0.2, abs=0.015)
    assert_frequencies(
        changed.sum(axis=1).clip(max=4),
        [*stats.binom.pmf(range(4), 7, 0.2), stats.binom.sf(3, 7, 0.2)],
    )


def test_line_steps_and_fine_steps():
    children = applied(op.SBX(line=1), nc.Real(-9, 9, size=2), [[0, 1], [1, 3]], DRAWS)
    share = children[:, 0, 0]
    assert children[:, 0, 1] == pytest.approx(1 + 2 * share)
    assert children[:, 1] == pytest.approx([1, 4] - children[:, 0])
    assert (share > 0).mean() == pytest.approx(0.5, abs=0.02)
    assert stats.kstest(np.log10(np.abs(share)), "uniform", (-2, 2)).pvalue > 1e-3

    plain, mixed = (
        applied(op.Polynomial(rate=1, fine=fine), nc.Real(-9, 9), [[0]], DRAWS) for fine in (0, 0.3)
    )
    assert (mixed == plain / 16).mean() == pytest.approx(0.3, abs=0.02)


def test_reset_draws_evenly_from_the_other_values():
    values = applied(op.RandomReset(rate=1), nc.Integer(0, 4), [[2]], DRAWS)
    assert_frequencies(values.astype(int).ravel(), [1, 1, 0, 1, 1])


def test_arithmetic_crossover_uses_one_weight():
    a, b = np.array([0, 10, 4]), np.array([1, 0, 4])
    children = applied(op.Arithmetic(), nc.Real(0, 10, size=3), [a.tolist(), b.tolist()], 2000)
    share = children[:, 0, :1]
    assert children[:, 0] == pytest.approx((1 - share) * a + share * b)
    assert children[:, 1] == pytest.approx(share * a + (1 - share) * b)
    assert stats.kstest(share.ravel(), "uniform").pvalue > 1e-3


def test_the_uniform_mask_is_fair_beyond_one_word_of_bits():
    children = applied(op.UniformMask(), nc.Binary(130), [[0] * 130, [1] * 130], 4000)
    assert (children.sum(axis=1) == 1).all()
    assert children[:, 0].mean(axis=0) == pytest.approx(0.5, abs=0.04)


A, B = [0, 1, 2, 3, 4, 5], [3, 5, 0, 4, 2, 1]


def test_order_crossover_gives_all_that_its_definition_does():
    expected = [
        [oracles.order_crossover(A, B, *cuts), oracles.order_crossover(B, A, *cuts)]
        for cuts in itertools.combinations(range(7), 2)
    ]
    children = applied(op.Order(), nc.Permutation(6), [A, B], 2000)
    assert outcomes(children) == outcomes(np.array(expected))


def test_weight_mapping_gives_all_that_its_definition_does():
    expected = [
        [oracles.weight_mapping(A, B, cut), oracles.weight_mapping(B, A, cut)]
        for cut in range(1, 6)
    ]
    children = applied(op.WeightMapping(), nc.Permutation(6), [A, B], 500)
    assert outcomes(children) == outcomes(np.array(expected))


def swapped(i, j):
    return [j if gene == i else i if gene == j else gene for gene in A]


def reversed_between(i, j):
    first, end = min(i, j), max(i, j) + 1
    return A[:first] + A[first:end][::-1] + A[end:]


def inserted(i, j):
    rest = A[:i] + A[i + 1 :]
    return [*rest[:j], i, *rest[j:]]


@pytest.mark.parametrize(
    ("operator", "moves"),
    [
        (op.Swap(rate=1), [swapped]),
        (op.Reversal(rate=1), [reversed_between]),
        (op.Insertion(rate=1), [inserted]),
        (OneOf((op.Swap(rate=1), op.Insertion(rate=1))), [swapped, inserted]),
    ],
)
def test_moves_give_all_that_their_definitions_do(operator, moves):
    expected = [[move(*pair)] for move in moves for pair in itertools.permutations(range(6), 2)]
    assert outcomes(applied(operator, nc.Permutation(6), [A], 3000)) == outcomes(np.array(expected))


def test_row_flip():
    flipped = applied(op.RowFlip(columns=2), nc.Real(0, 9, size=6), [A], 1)
    assert flipped.ravel().tolist() == [4, 5, 2, 3, 0, 1]


STANDING = Standing(
    rank=np.array([1, 0, 0, 2, 0, 1], np.int32),
    score=np.array([np.inf, 1, 3, 0, 2, 5]),
    fitness=np.array([[0, 9], [1, 5], [2, 3], [4, 9], [3, 1], [4, 2]], float),
)


def drawn_by(select):
    return select(STANDING, DRAWS, context())


def test_a_tournament_is_won_as_often_as_there_are_worse_members():
    assert_frequencies(drawn_by(selection.tournament), [2, 3, 5, 0, 4, 1])


def test_ranked_roulette_draws_a_front_and_then_a_member():
    front, member = [2, 3, 3, 1, 3, 2], [2 / 3, 1 / 6, 3 / 6, 1, 2 / 6, 1 / 3]
    assert_frequencies(drawn_by(selection.ranked_roulette), np.multiply(front, member))


def test_roulette_weighs_by_rank():
    assert_frequencies(drawn_by(selection.roulette), 1 / (STANDING.rank + 1))


def test_each_parent_of_a_pair_is_drawn_on_its_own_objective():
    drawn = drawn_by(selection.objective_roulette)
    assert_frequencies(drawn[0::2], 4 - STANDING.fitness[:, 0])
    assert_frequencies(drawn[1::2], 9 - STANDING.fitness[:, 1])


@pytest.mark.parametrize("width", [1, 3, 9, 600])
def test_duplicates_are_found_as_by_a_set(width):
    rng = np.random.default_rng(width)
    old, new = (rng.choice([-0.0, 0.0, 1.0, 2.0], (n, width)) for n in (2, 400))
    sieve = Sieve(context().workspace)
    seen, expected = set(map(tuple, old.tolist())), []
    for number, row in enumerate(map(tuple, new.tolist())):
        if row not in seen:
            seen.add(row)
            expected.append(number)
    assert sieve.find_new(old, new, 400).tolist() == expected
    assert sieve.find_new(old, new, 5).tolist() == expected[:5]
    kept = sieve.keep_new(old, new.copy(), 50)
    assert sorted(kept.tolist()) == sorted(new[expected[:50]].tolist())
