"""The solver as a `bmipy` class, over ctypes.

It loads the library that SHALLOW_WATER_LIBRARY names, or else `libshallow_water.so` from the
system's search path.
"""

import ctypes
import os
from typing import Any, NamedTuple

import numpy as np
from bmipy import Bmi
from numpy.typing import NDArray

Array = NDArray[Any]

_LONGEST_NAME = 2048

# The members of `struct Bmi`, in the order of the standard's bmi.h.
_FUNCTIONS = """
    initialize update update_until finalize
    get_component_name get_input_item_count get_output_item_count
    get_input_var_names get_output_var_names
    get_var_grid get_var_type get_var_units get_var_itemsize get_var_nbytes
    get_var_location
    get_current_time get_start_time get_end_time get_time_units get_time_step
    get_value get_value_ptr get_value_at_indices set_value set_value_at_indices
    get_grid_rank get_grid_size get_grid_type
    get_grid_shape get_grid_spacing get_grid_origin get_grid_x get_grid_y get_grid_z
    get_grid_node_count get_grid_edge_count get_grid_face_count
    get_grid_edge_nodes get_grid_face_edges get_grid_face_nodes get_grid_nodes_per_face
"""


class _Struct(ctypes.Structure):
    _fields_ = [(name, ctypes.c_void_p) for name in ["data", *_FUNCTIONS.split()]]


class Budget(NamedTuple):
    """Volumes in m³ since the start."""

    initial: float
    current: float
    entered: float
    left: float
    imbalance: float


def _address(array: Array) -> ctypes.c_void_p:
    return array.ctypes.data_as(ctypes.c_void_p)


def _indices(indices: Array) -> Array:
    narrow = np.ascontiguousarray(indices, dtype=np.intc).ravel()
    if not np.array_equal(narrow, np.ravel(indices)):
        raise ValueError("the indices must be integers that fit a C int")
    return narrow


def _check_size(array: Array, size: int) -> None:
    if array.size != size:
        raise ValueError(f"the array has {array.size} values, but needs {size}")


class _Run:
    """One `struct Bmi`, whose model is freed once no class and no array refers to it."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self.library = library
        self.struct = _Struct()
        library.register_bmi(ctypes.byref(self.struct))

    def __del__(self) -> None:
        self.call("finalize")

    def call(self, function: str, *arguments: Any) -> None:
        arguments = (ctypes.pointer(self.struct), *arguments)
        types = [
            ctypes.c_void_p if isinstance(a, ctypes.Array) else type(a)
            for a in arguments
        ]
        prototype = ctypes.CFUNCTYPE(ctypes.c_int, *types)
        self._check(function, prototype(getattr(self.struct, function))(*arguments))

    def call_model(self, function: str, *arguments: Any) -> None:
        """Calls a function of shallow_water.h."""
        model = ctypes.c_void_p(self.struct.data)
        self._check(function, getattr(self.library, function)(model, *arguments))

    def _check(self, function: str, status: int) -> None:
        if status != 0:
            cause = self.library.sw_last_error(ctypes.c_void_p(self.struct.data))
            reason = cause.decode() if self.struct.data else "call initialize first"
            raise RuntimeError(f"{function}: {reason}")


class ShallowWater(Bmi):
    """A flood from a case file. A call that fails raises RuntimeError with the cause."""

    def __init__(self, threads: int = 1) -> None:
        """Uses this many threads, or one for each core if 0."""
        path = os.environ.get("SHALLOW_WATER_LIBRARY", "libshallow_water.so")
        library = ctypes.CDLL(path)
        library.sw_last_error.restype = ctypes.c_char_p
        self._run = _Run(library)
        self._threads = threads

    def _call(self, function: str, *keys: Any) -> None:
        self._run.call(function, *map(self._to_c, keys))

    @staticmethod
    def _to_c(value: Any) -> Any:
        if isinstance(value, str):
            return ctypes.c_char_p(os.fsencode(value))
        if isinstance(value, int | np.integer):
            return ctypes.c_int(int(value))
        return _address(value) if isinstance(value, np.ndarray) else value

    def _int(self, function: str, *keys: Any) -> int:
        return int(self._fill(function, np.empty(1, np.intc), 1, np.intc, *keys)[0])

    def _float(self, function: str) -> float:
        return float(self._fill(function, np.empty(1), 1, np.double)[0])

    def _text(self, function: str, *keys: Any) -> str:
        text = ctypes.create_string_buffer(_LONGEST_NAME)
        self._call(function, *keys, text)
        return text.value.decode()

    def _names(self, function: str, count: int) -> tuple[str, ...]:
        names = [ctypes.create_string_buffer(_LONGEST_NAME) for _ in range(count)]
        self._call(function, (ctypes.c_void_p * count)(*map(ctypes.addressof, names)))
        return tuple(name.value.decode() for name in names)

    def _fill(
        self, function: str, dest: Array, size: int, kind: type, *keys: Any
    ) -> Array:
        """Goes through a buffer of its own, so `dest` may have any type and strides."""
        values: Array = np.empty(size, kind)
        self._call(function, *keys, values)
        _check_size(dest, size)
        dest[...] = values.reshape(dest.shape)
        return dest

    def _size(self, name: str) -> int:
        return self.get_var_nbytes(name) // self.get_var_itemsize(name)

    def _shape(self, grid: int) -> Array:
        return self.get_grid_shape(grid, np.empty(2, dtype=int))

    def budget(self) -> Budget:
        """The volume budget, which BMI itself has no call for."""
        volumes = np.empty(len(Budget._fields))
        self._run.call_model("sw_get_budget", _address(volumes))
        return Budget(*volumes.tolist())

    def initialize(self, config_file: str) -> None:
        self._call("initialize", os.fspath(config_file))
        self._run.call_model("sw_set_threads", ctypes.c_size_t(self._threads))

    def update(self) -> None:
        self._call("update")

    def update_until(self, time: float) -> None:
        self._call("update_until", ctypes.c_double(time))

    def finalize(self) -> None:
        """Frees the model, as soon as no array from `get_value_ptr` is left."""
        self._run = _Run(self._run.library)

    def get_value(self, name: str, dest: Array) -> Array:
        return self._fill("get_value", dest, self._size(name), np.double, name)

    def get_value_ptr(self, name: str) -> Array:
        address = ctypes.c_void_p()
        self._call("get_value_ptr", name, ctypes.pointer(address))
        memory: Any = (ctypes.c_double * self._size(name)).from_address(
            address.value or 0
        )
        memory.owner = self._run
        values = np.frombuffer(memory, np.double)
        values.flags.writeable = name in self.get_input_var_names()
        return values

    def get_value_at_indices(self, name: str, dest: Array, inds: Array) -> Array:
        indices = _indices(inds)
        _check_size(dest, indices.size)
        values = np.empty(indices.size)
        self._call("get_value_at_indices", name, values, indices, indices.size)
        dest[...] = values.reshape(dest.shape)
        return dest

    def set_value(self, name: str, src: Array) -> None:
        values = np.ascontiguousarray(src, np.double)
        _check_size(values, self._size(name))
        self._call("set_value", name, values)

    def set_value_at_indices(self, name: str, inds: Array, src: Array) -> None:
        indices, values = _indices(inds), np.ascontiguousarray(src, np.double)
        _check_size(values, indices.size)
        self._call("set_value_at_indices", name, indices, indices.size, values)

    def get_component_name(self) -> str:
        return self._text("get_component_name")

    def get_input_item_count(self) -> int:
        return self._int("get_input_item_count")

    # bmipy annotates the names as a tuple of exactly one.
    def get_input_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._names("get_input_var_names", self.get_input_item_count())

    def get_output_item_count(self) -> int:
        return self._int("get_output_item_count")

    def get_output_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._names("get_output_var_names", self.get_output_item_count())

    def get_var_grid(self, name: str) -> int:
        return self._int("get_var_grid", name)

    def get_var_type(self, name: str) -> str:
        return np.dtype(self._text("get_var_type", name)).name

    def get_var_units(self, name: str) -> str:
        return self._text("get_var_units", name)

    def get_var_itemsize(self, name: str) -> int:
        return self._int("get_var_itemsize", name)

    def get_var_nbytes(self, name: str) -> int:
        return self._int("get_var_nbytes", name)

    def get_var_location(self, name: str) -> str:
        return self._text("get_var_location", name)

    def get_current_time(self) -> float:
        return self._float("get_current_time")

    def get_start_time(self) -> float:
        return self._float("get_start_time")

    def get_end_time(self) -> float:
        return self._float("get_end_time")

    def get_time_step(self) -> float:
        return self._float("get_time_step")

    def get_time_units(self) -> str:
        return self._text("get_time_units")

    def get_grid_rank(self, grid: int) -> int:
        return self._int("get_grid_rank", grid)

    def get_grid_size(self, grid: int) -> int:
        return self._int("get_grid_size", grid)

    def get_grid_node_count(self, grid: int) -> int:
        return self._int("get_grid_node_count", grid)

    def get_grid_edge_count(self, grid: int) -> int:
        return self._int("get_grid_edge_count", grid)

    def get_grid_face_count(self, grid: int) -> int:
        return self._int("get_grid_face_count", grid)

    def get_grid_type(self, grid: int) -> str:
        return self._text("get_grid_type", grid)

    def get_grid_shape(self, grid: int, shape: Array) -> Array:
        return self._fill("get_grid_shape", shape, 2, np.intc, grid)

    def get_grid_spacing(self, grid: int, spacing: Array) -> Array:
        return self._fill("get_grid_spacing", spacing, 2, np.double, grid)

    def get_grid_origin(self, grid: int, origin: Array) -> Array:
        return self._fill("get_grid_origin", origin, 2, np.double, grid)

    def get_grid_x(self, grid: int, x: Array) -> Array:
        return self._fill("get_grid_x", x, self._shape(grid)[1], np.double, grid)

    def get_grid_y(self, grid: int, y: Array) -> Array:
        return self._fill("get_grid_y", y, self._shape(grid)[0], np.double, grid)

    def get_grid_z(self, grid: int, z: Array) -> Array:
        raise NotImplementedError("the grids have two dimensions")

    def get_grid_edge_nodes(self, grid: int, edge_nodes: Array) -> Array:
        raise NotImplementedError("only unstructured grids have this")

    def get_grid_face_edges(self, grid: int, face_edges: Array) -> Array:
        raise NotImplementedError("only unstructured grids have this")

    def get_grid_face_nodes(self, grid: int, face_nodes: Array) -> Array:
        raise NotImplementedError("only unstructured grids have this")

    def get_grid_nodes_per_face(self, grid: int, nodes_per_face: Array) -> Array:
        raise NotImplementedError("only unstructured grids have this")
