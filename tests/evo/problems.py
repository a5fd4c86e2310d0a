"""Test problems with closed-form optima, and a loop that runs a search on one."""

from typing import NamedTuple

import numpy as np

from evo.search import Search
from evo.space import Space


class Run(NamedTuple):
    search: Search
    genes: np.ndarray
    objectives: np.ndarray
    violation: np.ndarray
    batches: list[int]


def run(genes, score, *, seed=1, **settings):
    objectives = score(np.array([[gene.high for gene in genes]], dtype=float))[0].shape[1]
    search = Search(Space(genes), objectives=objectives, seed=seed, **settings)
    history, out = [], []
    while True:
        while search.may_ask and len(batch := search.ask()):
            out.append(batch)
        if not out:
            break
        scores = score(batch := out.pop(0))
        search.tell(*scores)
        history.append((batch, *scores))
    columns = map(np.concatenate, zip(*history, strict=True))
    return Run(search, *columns, [len(entry[0]) for entry in history])


def zdt1(x):
    """Zitzler, Deb and Thiele's first problem. Its front is f2 = 1 - sqrt(f1)."""
    g = 1 + 9 * x[:, 1:].mean(axis=1)
    return np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)]), np.zeros(len(x))


def dtlz2(x, objectives):
    """Deb, Thiele, Laumanns and Zitzler's second. Its front is the unit sphere's positive part."""
    radius = 1 + ((x[:, objectives - 1 :] - 0.5) ** 2).sum(axis=1, keepdims=True)
    angles = x[:, : objectives - 1] * np.pi / 2
    ones = np.ones((len(x), 1))
    direction = np.hstack([ones, np.cos(angles)]).cumprod(axis=1) * np.hstack(
        [np.sin(angles), ones]
    )
    return radius * direction, np.zeros(len(x))


def constr(x):
    """Deb's CONSTR. Its front is f2 = max(7 / f1 - 9, 1 / f1) for f1 from 7/18 to 1."""
    a, b = x.T
    violation = np.maximum(6 - b - 9 * a, 0) + np.maximum(1 + b - 9 * a, 0)
    return np.column_stack([a, (1 + b) / a]), violation


def pareto_rows(genes, objectives, violation):
    """The front by its definition, comparing every pair."""
    rows = np.flatnonzero(violation == 0)
    rows = np.array(sorted(rows, key=lambda row: genes[row].tolist()), dtype=int)
    points = np.where(np.isnan(objectives), np.inf, objectives)[rows]
    at_most = (points[:, None] <= points[None]).all(axis=2)
    beats = at_most & (~at_most.T | np.triu(at_most, 1))
    return sorted(rows[~beats.any(axis=0)].tolist())
