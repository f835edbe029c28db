#!/usr/bin/python3
"""What a NumPy user would write: dense collocation on a given contour, with no error estimate.

    baseline.py painleve2 X    Painlevé II with (s1, s2) = (1, 2) at X < 0, on the lensed contour
    baseline.py lu N           OpenBLAS's LU of a complex matrix of order N

It prints the best time of seven, in JSON.
"""
import functools
import json
import sys
import timeit

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.linalg import lu_factor, lu_solve

POINTS = 32  # on each segment
CLOSE = 1.2  # the Bernstein ellipse inside which the recurrence loses at most CLOSE**POINTS
GAUSS = 112  # the nodes that integrate to rounding outside it

T = chebyshev.chebpts2(POINTS)
COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(T, POINTS - 1))
INTEGRALS = np.array([0 if k % 2 else 2 / (1 - k * k) for k in range(POINTS)])
NODES, WEIGHTS = legendre.leggauss(GAUSS)
QUADRATURE = (WEIGHTS[:, None] * chebyshev.chebvander(NODES, POINTS - 1) @ COEFFICIENTS).astype(complex)


def integrals(w, log):
    """The integrals of each basis polynomial over t − w, given log((w − 1)/(w + 1))."""
    close = abs(w - 1) + abs(w + 1) < CLOSE + 1 / CLOSE
    rows = np.empty((len(w), POINTS), complex)
    rows[~close] = 1 / (NODES - w[~close, None]) @ QUADRATURE
    v = w[close]
    moments = [log[close], 2 + v * log[close]]
    for k in range(1, POINTS - 1):
        moments.append(2 * (v * moments[k] + INTEGRALS[k]) - moments[k - 1])
    rows[close] = np.array(moments).T @ COEFFICIENTS
    return rows


def kernel(starts, ends):
    """The points, and the Cauchy transform from the right, with finite parts at the junctions."""
    halves = (ends - starts) / 2
    z = starts[:, None] + halves[:, None] * (T + 1)
    z[:, -1] = ends
    heading = np.outer(halves / abs(halves), np.where(T < 0, 1, -1)).ravel()  # from a junction into its segment
    z = z.ravel()
    matrix = np.empty((len(z), len(z)), complex)
    for i, (a, b, half) in enumerate(zip(starts, ends, halves)):
        own = slice(i * POINTS, (i + 1) * POINTS)
        log = np.log(np.where(z == b, heading, z - b) / np.where(z == a, heading, z - a))
        log[own] = log[own].real - 1j * np.pi
        matrix[:, own] = integrals((z - a) / half - 1, log) / (2j * np.pi)
    return z, matrix


def lensed(x, s1=1, s2=2):
    """The segments, each as its ends and the entries (i, j, f) of its G − I."""
    s3 = (s2 - s1) / (1 + s1 * s2)
    d, saddle = 1 - s1 * s3, (-x) ** 0.5 / 2

    def entry(factor, sign, z):
        return factor * np.exp(sign * 2j * z * (4 / 3 * z * z + x))

    segments = []
    for side, eighths, sign, factor in [(1, 1, 1, s1), (1, -1, -1, -s3), (1, 3, -1, s3 / d), (1, -3, 1, -s1 / d),
                                        (-1, 3, 1, s3), (-1, -3, -1, -s1), (-1, 1, -1, s1 / d), (-1, -1, 1, -s3 / d)]:
        f = functools.partial(entry, factor, sign)
        path = side * saddle + 1e-4 * 1.026 ** np.arange(402) * np.exp(0.25j * np.pi * eighths)
        segments.append((side * saddle, path[np.argmax(abs(f(path)) < 1e-13)], [(1, 0, f) if sign > 0 else (0, 1, f)]))
    gaps = 3 * (-x) ** -0.25 * 6.0 ** np.arange(20)
    right = np.r_[0, saddle - gaps[gaps < saddle / 2][::-1], saddle]
    cuts = np.r_[-right[:0:-1], right]
    diagonal = [(0, 0, lambda z: d - 1), (1, 1, lambda z: 1 / d - 1)]
    return segments + [(a, b, diagonal) for a, b in zip(cuts, cuts[1:])]


def painleve2(x):
    segments = lensed(x)
    starts, ends = (np.array([s[k] for s in segments], complex) for k in (0, 1))
    z, cauchy = kernel(starts, ends)
    n = len(z)
    h = np.zeros((2, 2, n), complex)
    for k, (_, _, entries) in enumerate(segments):
        own = slice(k * POINTS, (k + 1) * POINTS)
        for i, j, f in entries:
            h[i, j, own] = f(z[own])
    a = np.empty((2, n, 2, n), complex)
    for i, j in np.ndindex(2, 2):
        np.multiply(-h[i, j, :, None], cauchy, out=a[j, :, i])
    a = a.reshape(2 * n, 2 * n)
    a.flat[::2 * n + 1] += 1
    u = lu_solve(lu_factor(a.T, overwrite_a=True, check_finite=False), h.reshape(2, 2 * n).T, trans=1, check_finite=False)
    weights = np.outer((ends - starts) / 2, INTEGRALS @ COEFFICIENTS).ravel()
    return -weights @ u[n:, 0] / (1j * np.pi)


def best(work):
    return min(timeit.repeat(work, number=1, repeat=7))


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ("painleve2", "lu"):
        sys.exit(__doc__)
    if sys.argv[1] == "lu":
        order = int(sys.argv[2])
        matrix = np.random.default_rng(0).normal(size=(order, 2 * order)).view(complex).T
        print(json.dumps({"seconds": best(lambda: lu_factor(matrix, check_finite=False))}))
    else:
        place = float(sys.argv[2])
        value = painleve2(place)
        print(json.dumps({"seconds": best(lambda: painleve2(place)), "re": value.real, "im": value.imag}))
