"""Prints the shortest sequence of steps that breaks a rule, and exits with 1 if there is one."""

import argparse
import logging
import os
import random
from concurrent.futures import ProcessPoolExecutor

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.explorer.machine import Explorer

_BATCH = 250  # Hypothesis slows down as it remembers more runs


def explore(number, runs, phases=(Phase.generate, Phase.shrink)):
    """Returns how many runs were made."""
    made = []
    chosen = settings(
        max_examples=runs,
        stateful_step_count=16,
        phases=phases,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )

    @seed(number)
    class Counted(Explorer):
        def teardown(self):
            made.append(self.is_sound)
            super().teardown()

    logging.disable()
    try:
        run_state_machine_as_test(Counted, settings=chosen)
    finally:
        logging.disable(logging.NOTSET)
    return sum(made)


def _batch(number):
    try:
        return explore(number, _BATCH), None
    except Exception as failure:
        steps = "\n".join(getattr(failure, "__notes__", ()))
        return 0, f"With seed {number}:\n{steps}\n{failure!r}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    args = parser.parse_args()
    seeds, total = range(args.seed, args.seed - -args.runs // _BATCH), 0
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for number, (runs, failure) in zip(seeds, pool.map(_batch, seeds), strict=True):
            if failure:
                pool.shutdown(cancel_futures=True)
                raise SystemExit(failure)
            total += runs
            print(f"seed {number}: no fault in {total:,} runs so far", flush=True)
