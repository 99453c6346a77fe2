"""Holds the resampling, reprojection and buildings of `flood` to GDAL's.

Usage: flood_maps.py FLOOD [MPIRUN...]
With a launcher, each case must also give the same bytes on three ranks.
"""
# mypy: disable-error-code="import-untyped,import-not-found,no-untyped-call"

import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from numpy.testing import assert_allclose, assert_array_equal
from rasterio import Affine

FLOOD, MPIRUN = str(Path(sys.argv[1]).resolve()), sys.argv[2:]
UTM = Affine(10, 0, 500000, 0, -10, 5200600)
# Still water at this level shows the bed by its depth.
LEVEL = 200
LAKE = f"initial.level = {LEVEL}\n"
ROWS, COLUMNS = np.mgrid[:60, :80]
HILLS = 100 + 5 * np.sin(0.2 * COLUMNS) * np.cos(0.15 * ROWS) + 0.1 * ROWS


def shell(folder: Path, command: str | list[str]) -> None:
    words = shlex.split(command) if isinstance(command, str) else command
    done = subprocess.run(
        words, cwd=folder, capture_output=True, text=True, check=False, timeout=600
    )
    assert done.returncode == 0, (command, done.stdout, done.stderr)


def write(path: Path, values: np.ndarray, place: Affine, crs: str) -> None:
    height, width = values.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, place, "float64"
    ) as raster:
        raster.write(values, 1)


def read(path: Path) -> np.ndarray:
    with rasterio.open(path) as raster:
        return np.asarray(raster.read(1, masked=True).filled(np.nan))


def depth(folder: Path, keys: str) -> np.ndarray:
    case = f'terrain.bed = "bed.tif"\ntime.end = 0\noutput.picture = false\n{keys}'
    (folder / "case.toml").write_text(case)
    flood = [FLOOD, "case.toml", "--threads", "1", "--output"]
    shell(folder, [*flood, "out"])
    if MPIRUN:
        shell(folder, [*MPIRUN, "-n", "3", *flood, "split"])
        maps, summaries = (
            [(folder / output / name).read_bytes() for output in ["out", "split"]]
            for name in ["depth.tif", "summary.json"]
        )
        assert maps[0] == maps[1], keys
        warnings = [json.loads(summary)["warnings"] for summary in summaries]
        assert warnings[0] == warnings[1], warnings
    return read(folder / "out/depth.tif")


def warped(folder: Path, source: str, method: str, parts: int = 1) -> np.ndarray:
    """On the cells of the last run, each cut into parts × parts."""
    with rasterio.open(folder / "out/depth.tif") as run:
        edges = " ".join(map(str, run.bounds))
        size = f"{run.width * parts} {run.height * parts}"
        grid = f"-t_srs {run.crs} -te {edges} -ts {size}"
    options = f"-overwrite -et 0 -r {method} -dstnodata nan"
    shell(folder, f"gdalwarp {options} {grid} {source} warped.tif")
    return read(folder / "warped.tif")


def check_sizes(folder: Path) -> None:
    marked = np.where((ROWS == 47) & (COLUMNS == 30), -9999, HILLS)
    write(folder / "bed.tif", marked, UTM, "EPSG:32632")
    for keys in [
        "terrain.cell_size = 40",
        "terrain.cell_size = 23\nterrain.extent = [500013, 5200027, 500700, 5200555]",
    ]:
        bed = LEVEL - depth(folder, LAKE + keys)
        expected = warped(folder, "-srcnodata -9999 bed.tif", "average")
        assert_allclose(bed, expected, atol=1e-5)


def check_turned(folder: Path) -> None:
    """GDAL's own mean is over a box around the cell, so samples of it are averaged."""
    parts = 32
    degrees = Affine(1e-4, 0, 11, 0, -1e-4, 47)
    for place, crs, keys in [
        (UTM * Affine.rotation(27), "EPSG:32632", ""),
        (UTM * Affine.rotation(200), "EPSG:32632", "terrain.cell_size = 25"),
        (degrees, "EPSG:4326", 'terrain.crs = "EPSG:32632"'),
        (UTM, "EPSG:32632", 'terrain.crs = "EPSG:32633"\nterrain.cell_size = 20'),
    ]:
        write(folder / "bed.tif", HILLS, place, crs)
        bed = LEVEL - depth(folder, LAKE + keys)
        samples = warped(folder, "bed.tif", "near", parts)
        samples = samples.reshape(bed.shape[0], parts, bed.shape[1], parts)
        share = np.isfinite(samples).mean(axis=(1, 3))
        is_plain = abs(share - 0.5) > 0.02
        assert_array_equal(np.isfinite(bed)[is_plain], share[is_plain] > 0.5)
        is_whole = share == 1
        assert is_whole.mean() > 0.3
        assert_allclose(bed[is_whole], samples.mean(axis=(1, 3))[is_whole], atol=0.02)


def check_classes(folder: Path) -> None:
    write(folder / "bed.tif", HILLS, UTM, "EPSG:32632")
    # Two classes in nine pixels cannot tie.
    classes = np.random.default_rng(1).choice([3.0, 8.0], (180, 240))
    write(folder / "cover.tif", classes, UTM * Affine.scale(1 / 3), "EPSG:32632")
    keys = 'initial.depth = { classes = "cover.tif", table = { 3 = 1.5, 8 = 4 } }'
    assert_array_equal(2 * depth(folder, keys), warped(folder, "cover.tif", "mode"))


def check_buildings(folder: Path) -> None:
    def ring(x: float, y: float, radius: float) -> list[list[float]]:
        angles = [0.3, 1.4, 2.9, 4.0, 5.2, 0.3]
        return [[x + radius * np.cos(a), y + radius * np.sin(a)] for a in angles]

    court = [ring(500300, 5200300, 250), ring(500300, 5200300, 90)]
    shapes = {
        "type": "MultiPolygon",
        "crs": {"type": "name", "properties": {"name": "EPSG:32632"}},
        "coordinates": [court, [ring(500780, 5200500, 70)]],
    }
    (folder / "utm.geojson").write_text(json.dumps(shapes))
    write(folder / "bed.tif", HILLS, UTM, "EPSG:32632")
    write(folder / "burnt.tif", HILLS, UTM, "EPSG:32632")
    shell(folder, "gdal_rasterize -add -burn 3 utm.geojson burnt.tif")
    for name, options in [
        ("plain.geojson", "-lco RFC7946=YES -lco COORDINATE_PRECISION=12"),
        ("degrees.shp", "-t_srs EPSG:4326"),
        ("zone.shp", "-t_srs EPSG:32633 -dim XYZ"),
    ]:
        shell(folder, f"ogr2ogr {options} {name} utm.geojson")
        keys = f'{LAKE}building = [{{ polygon = "{name}", height = 3 }}]'
        assert_allclose(LEVEL - depth(folder, keys), read(folder / "burnt.tif"))


def main() -> None:
    for check in [check_sizes, check_turned, check_classes, check_buildings]:
        with tempfile.TemporaryDirectory() as folder:
            check(Path(folder))


if __name__ == "__main__":
    main()
