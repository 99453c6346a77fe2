"""Opens what `flood` writes with rasterio, xarray and VTK, and checks values and orientation.

The case is a lake at rest under rain, so every expected value follows from the bed.
"""
# mypy: disable-error-code="import-untyped,import-not-found,no-untyped-call"

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import rasterio
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

WEST, NORTH, DX, DY = 500_000.0, 5_200_030.0, 20.0, 10.0
TRANSFORM = rasterio.Affine(DX, 0, WEST, 0, -DY, NORTH)
# North up, as in the file.
BED = np.array([[1, 2, 3, 4], [5, 6, np.nan, 7], [8, 8.25, 8.5, 8.75]])
TIMES = [0.0, 50.0, 100.0]
CASE = """
terrain.bed = "bed.tif"
initial.level = 10
time.end = 100
rain.mm_per_hour = 360
[output]
fields = ["netcdf", "vtk"]
field_interval = 50
"""


def depth_at(time: float) -> np.ndarray:
    return np.asarray(10 + 1e-4 * time - BED)


def check_maps(folder: Path, ending: str) -> None:
    expected = {
        "depth": depth_at(100),
        "max_depth": depth_at(100),
        "max_level": depth_at(100) + BED,
        "max_speed": 0 * BED,
        "arrival_time": 0 * BED,
    }
    for name, values in expected.items():
        with rasterio.open(folder / f"{name}.{ending}", DATATYPE="Float64") as raster:
            assert raster.crs.to_epsg() == 32632, raster.crs
            assert raster.transform == TRANSFORM, raster.transform
            found = raster.read(1, masked=True)
            assert_array_equal(found.mask, np.isnan(BED))
            assert_allclose(found.filled(np.nan), values, rtol=0, atol=1e-9)


def check_conventions(path: Path) -> None:
    checker = ["compliance-checker", "--test", "cf:1.8", "--criteria", "strict"]
    subprocess.run([*checker, path], check=True)


def check_netcdf(path: Path) -> None:
    check_conventions(path)
    with xarray.open_dataset(path) as fields:
        assert fields.depth.dims == ("time", "y", "x")
        assert_array_equal(
            (fields.time - fields.time[0]) / np.timedelta64(1, "s"), TIMES
        )
        assert rasterio.CRS.from_wkt(fields.crs.attrs["crs_wkt"]).to_epsg() == 32632
        cells = fields.sel(
            x=WEST + DX * (np.arange(4) + 0.5), y=NORTH - DY * (np.arange(3) + 0.5)
        )
        assert_allclose(cells.depth, [depth_at(time) for time in TIMES], rtol=1e-7)
        assert_allclose(
            cells.level, [depth_at(time) + BED for time in TIMES], rtol=1e-7
        )


def check_vtk(path: Path) -> None:
    frames = list(ElementTree.parse(path).iter("DataSet"))
    assert [float(frame.attrib["timestep"]) for frame in frames] == TIMES
    for time, frame in zip(TIMES, frames, strict=True):
        reader = vtkXMLImageDataReader()
        reader.SetFileName(str(path.parent / frame.attrib["file"]))
        reader.Update()
        image = reader.GetOutput()
        assert image.GetBounds()[:4] == (WEST, WEST + 4 * DX, NORTH - 3 * DY, NORTH)
        depth = vtk_to_numpy(image.GetCellData().GetArray("depth"))
        assert_allclose(depth.reshape(3, 4)[::-1], depth_at(time), rtol=1e-7)


def check_stream(flood: str, folder: Path) -> None:
    """A uniform stream on a periodic plane shows which velocity is which."""
    (folder / "flat.asc").write_text(
        "ncols 3 nrows 2 xllcorner 0 yllcorner 0 cellsize 5\n0 0 0 0 0 0"
    )
    (folder / "stream.toml").write_text(
        'terrain = { bed = "flat.asc", periodic = ["x", "y"] }\ntime.end = 1\n'
        'initial = { depth = 1, velocity = [0.5, -0.25] }\noutput.fields = "netcdf"'
    )
    subprocess.run(
        [flood, folder / "stream.toml", "--output", folder / "stream"], check=True
    )
    check_conventions(folder / "stream/fields.nc")
    with xarray.open_dataset(folder / "stream/fields.nc") as fields:
        assert_allclose(fields.u, np.full((11, 2, 3), 0.5))
        assert_allclose(fields.v, np.full((11, 2, 3), -0.25))


def check_long_series(flood: str, folder: Path) -> None:
    """The manual's limit: a series of 50 MB is read within 500 MB of memory."""
    rows = "".join(f"{time},2.5\r\n" for time in range(4_000_000))
    assert len(rows) > 50e6
    (folder / "long.csv").write_text(rows)
    (folder / "long.toml").write_text(
        'terrain.bed = "flat.asc"\ntime.end = 2\n'
        'source = [{ x = 1, y = 1, discharge = "long.csv" }]'
    )
    limit = (500_000_000, 500_000_000)
    subprocess.run(
        [flood, folder / "long.toml", "--output", folder / "long", "--threads", "1"],
        check=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit),
    )
    summary = json.loads((folder / "long/summary.json").read_text())
    assert_allclose(summary["volume_in"], 5)


def main(flood: str, folder: Path) -> None:
    profile = {
        "driver": "GTiff",
        "width": 4,
        "height": 3,
        "count": 1,
        "dtype": "float32",
        "nodata": -9999,
    }
    with rasterio.open(
        folder / "bed.tif", "w", crs="EPSG:32632", transform=TRANSFORM, **profile
    ) as bed:
        bed.write(np.nan_to_num(BED, nan=-9999), 1)
    for ending in ["tif", "asc"]:
        (folder / "case.toml").write_text(f'{CASE}format = "{ending}"')
        subprocess.run(
            [flood, folder / "case.toml", "--output", folder / ending], check=True
        )
        check_maps(folder / ending, ending)
    check_netcdf(folder / "tif/fields.nc")
    check_vtk(folder / "tif/fields.pvd")
    check_stream(flood, folder)
    check_long_series(flood, folder)
    subprocess.run([flood, "--output", folder / "valley"], check=True)
    with rasterio.open(folder / "valley/max_depth.tif") as valley:
        depth = valley.read(1)
        assert depth[0].max() == 0 < depth.max(axis=0).min(), (
            "the river runs the valley's length, below its rim"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
    print("rasterio, xarray and VTK read the expected values")
