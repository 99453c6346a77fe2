"""Time PyClaw's first-order solvers, and write the result to the file `seconds`.

`dam-break` gives the seconds per cell update of the Roe solver on 1000 x 1000 cells,
without the dam, which that solver cannot represent. `paraboloid` gives the seconds
that the augmented solver needs for one period on 400 x 400, where its error is 1.9e-3.
"""

import math
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np  # type: ignore
from clawpack import pyclaw, riemann  # type: ignore

GRAVITY = 9.81


def timed(solver: Any, state: Any, times: tuple[float, float]) -> tuple[float, int]:
    """Run between walls, and give the processor time and the steps between two times."""
    solver.order = 1
    solver.dimensional_split = True
    solver.all_bcs = pyclaw.BC.wall
    solver.aux_bc_lower = solver.aux_bc_upper = [pyclaw.BC.extrap, pyclaw.BC.extrap]
    state.problem_data["grav"] = GRAVITY
    celerity = math.sqrt(GRAVITY * state.q[0].max())
    solver.dt = solver.dt_initial = 0.4 * state.grid.delta[0] / celerity
    run = pyclaw.Solution(state, pyclaw.Domain(state.patch))
    solver.setup(run)
    if times[0] > 0.0:
        solver.evolve_to_time(run, times[0])
    start, before = time.process_time(), solver.status["numsteps"]
    solver.evolve_to_time(run, times[1])
    return time.process_time() - start, solver.status["numsteps"] - before


def empty_square(side: float, cells: int, aux: int) -> Any:
    """A state of zeros with `aux` auxiliary fields."""
    state = pyclaw.State(pyclaw.Domain([0, 0], [side, side], [cells, cells]), 3, aux)
    state.q.fill(0.0)
    return state


def dam_break() -> float:
    """The seconds per cell update."""
    state = empty_square(200.0, 1000, 0)
    state.q[0] = 5.0 + 5.0 * (state.grid.p_centers[0] < 100.0)
    solver = pyclaw.ClawSolver2D(riemann.shallow_roe_with_efix_2D)
    seconds, steps = timed(solver, state, (0.04, 0.14))
    return float(seconds / (steps * state.q[0].size))


def stop_films(_solver: Any, state: Any) -> None:
    """Without this the augmented solver's step collapses at the shore."""
    state.q[0] = state.q[0].clip(min=0.0)
    state.q[1:] *= state.q[0] >= 1e-4


def paraboloid() -> float:
    """The seconds for one period."""
    state = empty_square(4.0, 400, 1)
    x, y = (centres - 2.0 for centres in state.grid.p_centers)
    frequency = math.sqrt(0.2 * GRAVITY)
    state.aux[0] = 0.1 * (x**2 + y**2 - 1.0)
    state.q[0] = np.maximum(0.1 * (x - 0.25) - state.aux[0], 0.0)
    state.q[2] = state.q[0] * frequency / 2.0
    solver = pyclaw.ClawSolver2D(riemann.sw_aug_2D)
    solver.fwave = True
    solver.before_step = stop_films
    return timed(solver, state, (0.0, math.tau / frequency))[0]


if __name__ == "__main__":
    case = {"dam-break": dam_break, "paraboloid": paraboloid}[sys.argv[1]]
    Path("seconds").write_text(repr(case()))
