"""A flood down a valley, driven from Python through BMI. docs/embedding.md says how to run it."""

from pathlib import Path

import numpy as np
from shallow_water_bmi import ShallowWater


def main() -> None:
    model = ShallowWater()
    model.initialize(str(Path(__file__).with_name("case.toml")))
    ny, nx = model.get_grid_shape(0, np.empty(2, dtype=int))
    depth = model.get_value_ptr("land_surface_water__depth")
    manning = model.get_value_ptr("land_surface_water_flow__manning_n_parameter")

    # Halfway, the host changes the roughness of the northern half.
    model.update_until(60.0)
    manning.reshape(ny, nx)[ny // 2 :] = 0.06
    model.update_until(model.get_end_time())

    budget = model.budget()
    print("time", model.get_current_time())
    print("volume", budget.current)
    print("entered", budget.entered)
    print("left", budget.left)
    print("gauge", depth.reshape(ny, nx)[6, 18])
    print("checksum", np.cumsum(depth * np.arange(1, depth.size + 1))[-1])
    model.finalize()


if __name__ == "__main__":
    main()
