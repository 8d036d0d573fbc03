"""Toeplitz VSV at rank deficiency 2 against LAPACK's eigh, in CPU time on one thread.

Run: python benchmarks/toeplitz_speed.py [--orders 1000 2000 4000] [--repeats 2]
"""

import argparse
import time

import numpy as np
import scipy.linalg
from threadpoolctl import threadpool_limits

from rotarray.linalg.toeplitz import toeplitz_rdr, toeplitz_vsv
from rotarray.linalg.toeplitz.paper import example_row

DEFICIENCY = 2
REQUIRED_SPEEDUP = 5
KERNELS = {
    "Example 1's kernel": lambda order: np.pad(example_row(1)[:5], (0, order - 5)),
    "Full random row": lambda order: np.random.default_rng(0).standard_normal(order),
}


def timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return time.process_time() - start, result


def whole_vsv(row, tol):
    result = toeplitz_vsv(row, tol)
    return result.rank, result.V, result.S


def measure(row, repeats):
    """The best times of eigh, of VSV with V and S formed, and of one RᵀDR sweep."""
    matrix = scipy.linalg.toeplitz(row)
    rounds = []
    for _ in range(repeats):
        # Divide and conquer is LAPACK's fastest driver for all the vectors.
        eigh_time, (values, _) = timed(scipy.linalg.eigh, matrix, driver="evd")
        tol = np.sort(np.abs(values))[DEFICIENCY - 1 : DEFICIENCY + 1].mean()
        vsv_time, (rank, _, _) = timed(whole_vsv, row, tol)
        if rank != len(row) - DEFICIENCY:
            raise SystemExit(f"wrong rank {rank} at order {len(row)}")
        rounds.append((eigh_time, vsv_time, timed(toeplitz_rdr, row, shift=0)[0]))
    return np.min(rounds, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, nargs="+", default=[1000, 2000, 4000])
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    whole_vsv(example_row(1), 1e-3)  # Compile.
    too_slow = False
    for name, make_row in KERNELS.items():
        times = [measure(make_row(order), options.repeats) for order in options.orders]
        for order, (eigh, vsv, rdr) in zip(options.orders, times, strict=True):
            print(
                f"{name}, n = {order}: eigh {eigh:.2f} s, VSV {vsv:.3f} s "
                f"({eigh / vsv:.1f} times faster), RDR {rdr:.3f} s"
            )
            too_slow |= order >= 4000 and eigh < REQUIRED_SPEEDUP * vsv
        if len(times) > 1:
            eigh, vsv, rdr = np.polyfit(np.log(options.orders), np.log(times), 1)[0]
            print(f"{name}, exponent of n: eigh {eigh:.2f}, VSV {vsv:.2f}, RDR {rdr:.2f}")
    if too_slow:
        raise SystemExit(f"VSV is less than {REQUIRED_SPEEDUP} times faster than eigh")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
