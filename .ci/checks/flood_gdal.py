"""Gives `flood` rasters that GDAL wrote, runs the commands that it advises, and warps its maps."""
# mypy: disable-error-code="import-untyped,import-not-found,no-untyped-call"

import json
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import rasterio
from numpy.testing import assert_allclose

MANUAL = Path(__file__).parents[2] / "docs/files.md"
SURVEY_FOOT = 1200 / 3937
MAPS = ["depth", "max_depth", "max_level", "max_speed", "arrival_time"]
UTM = "-a_srs EPSG:32632 -a_ullr 500000 5200200 500200 5200000"
# A system, a longitude and latitude in it, and the name of its grid mapping in CF.
SYSTEMS = [
    ("EPSG:32632+5773", 9, 47, "transverse_mercator"),
    ("EPSG:2263+6360", -74, 40.7, "lambert_conformal_conic"),
    ("EPSG:9377", -74, 4.6, "transverse_mercator"),
    ("EPSG:9749", -87.5, 33, "transverse_mercator"),
    ("EPSG:5070", -90, 38, "albers_conical_equal_area"),
    ("EPSG:3035", 12, 50, "lambert_azimuthal_equal_area"),
    ("EPSG:3413", -50, 69, "polar_stereographic"),
    ("+proj=aeqd +lat_0=4 +lon_0=7 +datum=WGS84", 8, 5, "azimuthal_equidistant"),
    ("+proj=ortho +lat_0=4 +lon_0=7 +datum=WGS84", 8, 5, "orthographic"),
    ("+proj=stere +lat_0=4 +lon_0=7 +k=0.999 +datum=WGS84", 8, 5, "stereographic"),
    ("EPSG:7415", 5, 52, None),
    ("EPSG:27572", 2, 47, None),
    ("EPSG:2062", -3, 40, None),
    ("EPSG:2056", 8, 47, None),
    ("EPSG:6247", -74.1, 4.6, None),
    ("EPSG:2048", 19, -34, None),
    ("EPSG:3857", 104, 1, None),
    (
        "+proj=lcc +lat_0=44 +lon_0=7 +lat_1=45 +lat_2=46 +x_0=9000 +ellps=GRS80 +units=ft",
        7.5,
        45,
        "lambert_conformal_conic",
    ),
]


class Bench:
    """A folder in which a lake stands 1 m deep on ground at 100 m."""

    def __init__(self, flood: str, folder: Path) -> None:
        self.flood, self.folder = Path(flood).resolve(), folder
        folder.mkdir()
        header = "ncols 20\nnrows 20\nxllcorner 0\nyllcorner 0\ncellsize 10\n"
        (folder / "flat.asc").write_text(header + "100 " * 400)

    def shell(self, command: str) -> None:
        done = self.call(shlex.split(command))
        assert done.returncode == 0, (command, done.stdout, done.stderr)

    def call(self, command: list[str]) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, check=False
        )

    def attempt(self, bed: str, keys: str = "") -> subprocess.CompletedProcess[str]:
        case = f'terrain.bed = "{bed}"\ntime.end = 0\ninitial.level = "101 m"\n'
        (self.folder / "case.toml").write_text(f"{case}output.picture = false\n{keys}")
        return self.call([str(self.flood), "case.toml", "--output", "out"])

    def run(self, bed: str, keys: str = "") -> None:
        """Expects the lake, with no warning."""
        done = self.attempt(bed, keys)
        assert done.returncode == 0, done.stderr
        summary = json.loads((self.folder / "out/summary.json").read_text())
        assert summary["warnings"] == [], summary["warnings"]
        assert_allclose([summary["min_depth"], summary["max_depth"]], 1, atol=1e-4)

    def advice(self, bed: str, keys: str = "") -> list[str]:
        """The commands in the message of a refusal."""
        done = self.attempt(bed, keys)
        assert done.returncode != 0, f"{bed} was accepted"
        commands = re.findall(r"`(gdal[^`]*)`", done.stderr)
        assert commands, done.stderr
        return commands

    def values(self, name: str) -> np.ndarray:
        with rasterio.open(self.folder / name) as raster:
            return np.asarray(raster.read(1, masked=True).compressed())


def check_written_by_gdal(bench: Bench) -> None:
    """Each terrain stores 100 m in another way, in both formats."""
    for options in [
        f"{UTM} -ot Int16 -scale 0 1 0 100 -a_scale 0.01",
        f"{UTM} -ot Int16 -scale 0 1 0 2 -a_scale 0.25 -a_offset 50",
        f"{UTM} -ot Float64 -scale 0 0.3048 0 1 -mo UNITS=Feet",
        f"{UTM} -ot Float64 -scale 0 0.3048 0 1 -a_srs EPSG:32632+8050",
        f"{UTM} -ot Float64 -scale 0 {SURVEY_FOOT} 0 -1 -a_srs EPSG:32632+6358",
        f"{UTM} -ot Float64 -scale 0 1 0 -1 -a_srs EPSG:32632+5715",
    ]:
        bench.shell(f"gdal_translate {options} flat.asc bed.tif")
        bench.shell("gdal_translate -of AAIGrid bed.tif bed.asc")
        # This profile puts all that GDAL knows into an .aux.xml file.
        bench.shell("gdal_translate -co PROFILE=BASELINE bed.tif plain.tif")
        for bed in ["bed.tif", "bed.asc", "plain.tif"]:
            bench.run(bed)
    bench.shell("gdal_translate -of AAIGrid -scale 0 1 0 0 bed.tif zeros.asc")
    bench.run("bed.tif", 'friction.manning = "zeros.asc"')


def check_reprojection(bench: Bench) -> None:
    """The advised warp leaves no trench around the ground, and does not lift it."""
    degrees = "-a_ullr 11 47.002 11.002 47"
    manual = re.findall(r"^gdalwarp .*\.tif", MANUAL.read_text(), re.MULTILINE)
    for options in [
        f"-a_srs EPSG:4326+5773 {degrees} -ot Byte",
        degrees,
        "-a_srs EPSG:3395 -a_ullr 1200000 5900200 1200200 5900000",
        "-a_srs ESRI:54008 -a_ullr 800000 5200200 800200 5200000",
    ]:
        bench.shell(f"gdal_translate {options} flat.asc in.tif")
        command = bench.advice("in.tif")[0].replace("<code>", "32632")
        assert "-s_srs" in command or manual == [command], (manual, command)
        (bench.folder / "out.tif").unlink(missing_ok=True)
        bench.shell(command)
        bench.run("out.tif")

    bench.shell(f"gdal_translate {UTM} flat.asc in.tif")
    with rasterio.open(bench.folder / "in.tif", "r+") as raster:
        raster.transform = raster.transform * rasterio.Affine.rotation(30)
    bench.run("in.tif", "terrain.cell_size = 10")


def check_other_remedies(bench: Bench) -> None:
    def follow(command: str, bed: str = "out.tif", keys: str = "") -> None:
        (bench.folder / "out.tif").unlink(missing_ok=True)
        bench.shell(command)
        bench.run(bed, keys)
        for file in bench.folder.glob("in.*"):
            file.unlink()

    for options in [
        "-b 1 -b 1",
        "-mask 1 --config GDAL_TIFF_INTERNAL_MASK NO",
        "-of netCDF",
        "-of GPKG -ot Float32",
        "-of HFA",
        "-of VRT",
        "-co PROFILE=BASELINE -co TFW=YES --config GDAL_PAM_ENABLED NO",
    ]:
        bench.shell(f"gdal_translate {UTM} {options} flat.asc made.tif")
        for file in bench.folder.glob("made.*"):
            file.rename(bench.folder / file.name.replace("made", "in"))
        follow(bench.advice("in.tif")[0])
    bare = "-co PROFILE=BASELINE --config GDAL_PAM_ENABLED NO"
    bench.shell(f"gdal_translate {bare} flat.asc in.tif")
    edges = "<west> <north> <east> <south>"
    follow(bench.advice("in.tif")[1].replace(edges, "0 200 200 0"))

    bench.shell(f"gdal_translate {UTM} flat.asc bed.tif")
    for place in [
        "-a_srs EPSG:32632 -a_ullr 499000 5201000 501000 5199000",
        "-a_srs EPSG:32633 -a_ullr 30000 5230000 60000 5200000",
    ]:
        roughness = "-ot Float32 -scale 0 100 0 0.03"
        bench.shell(f"gdal_translate {place} {roughness} flat.asc in.tif")
        bench.run("bed.tif", 'friction.manning = "in.tif"')
    # Only GDAL knows a shift from this datum.
    nad27 = "-a_srs EPSG:26713 -a_ullr 499000 4401000 501000 4399000"
    wgs84 = "-a_srs EPSG:32613 -a_ullr 500000 4400200 500200 4400000"
    bench.shell(f"gdal_translate {wgs84} flat.asc bed.tif")
    bench.shell(f"gdal_translate {nad27} {roughness} flat.asc in.tif")
    command = bench.advice("bed.tif", 'friction.manning = "in.tif"')[0]
    follow(command, "bed.tif", 'friction.manning = "out.tif"')


def check_vertical_datum(bench: Bench) -> None:
    """Warped to the ellipsoid, a level gains the geoid, and nothing else changes."""
    bench.shell(f"gdal_translate {UTM} -a_srs EPSG:32632+5773 flat.asc bed.tif")
    bench.run("bed.tif")
    for name, value in zip(MAPS, [1, 1, 101, 0, 0], strict=True):
        bench.shell(f"gdalwarp -overwrite -t_srs EPSG:4326 out/{name}.tif warped.tif")
        rise = bench.values("warped.tif") - value
        # EGM96 lies between 45 and 52 m above the ellipsoid in Switzerland.
        least, most = (45, 52) if name == "max_level" else (0, 0)
        assert least <= rise.min() and rise.max() <= most, (name, rise)


def check_place(bench: Bench, source: str, expected: pyproj.CRS, point: list) -> None:
    """GDAL warps the map to where the terrain is."""
    geographic = expected.geodetic_crs
    (bench.folder / "target.wkt").write_text(geographic.to_wkt("WKT1_GDAL"))
    bench.shell(f"gdalwarp -overwrite -novshift -t_srs target.wkt {source} warped.tif")
    to_angles = pyproj.Transformer.from_crs(expected, geographic, always_xy=True)
    with rasterio.open(bench.folder / "warped.tif") as warped:
        middle = warped.transform * (warped.width / 2, warped.height / 2)
        cell = abs(warped.transform.a)
    assert_allclose(middle, to_angles.transform(*point), 0, cell, err_msg=source)


def check_system(bench: Bench, name: str, place: list, mapping: str | None) -> None:
    system = pyproj.CRS(name)
    plane = system.sub_crs_list[0] if system.is_compound else system
    x, y = pyproj.Transformer.from_crs(4326, plane, always_xy=True).transform(*place)
    transform = rasterio.Affine(10, 0, x - 100, 0, -10, y + 100)
    shape = {"width": 20, "height": 20, "count": 1, "dtype": "float32"}
    with rasterio.open(
        bench.folder / "bed.tif", "w", crs=name, transform=transform, **shape
    ) as bed:
        bed.write(np.full((20, 20), 100), 1)
    keys = 'terrain.height_unit = "m"\noutput.fields = "netcdf"\n'
    bench.run("bed.tif", f'{keys}output.format = "asc"')
    check_place(bench, "out/depth.asc", plane, [x, y])
    check_place(bench, "NETCDF:out/fields.nc:depth", plane, [x, y])
    bench.shell("compliance-checker --test cf:1.8 --criteria strict out/fields.nc")
    with netCDF4.Dataset(bench.folder / "out/fields.nc") as fields:
        attributes = fields["crs"].__dict__
    assert attributes.get("grid_mapping_name") == mapping, (name, attributes)
    if mapping:
        # The numbers say what the text does. PROJ takes their lengths to be metres.
        metres = plane.axis_info[0].unit_conversion_factor
        numbers = {key: own for key, own in attributes.items() if "wkt" not in key}
        del numbers["spatial_ref"]
        for key in ["false_easting", "false_northing"]:
            numbers[key] *= metres
        found = pyproj.Proj(pyproj.CRS.from_cf(numbers))(x * metres, y * metres, True)
        assert_allclose(found, pyproj.Proj(plane)(x, y, True), 0, 1e-8, err_msg=name)

    bench.run("bed.tif", keys)
    for output in ["max_depth", "max_level"]:
        with rasterio.open(bench.folder / f"out/{output}.tif") as raster:
            found = pyproj.CRS(raster.crs)
            assert raster.transform.almost_equals(transform) and raster.units == ("m",)
        assert found.is_compound == (system.is_compound and output == "max_level"), name
        assert not found.is_compound or found.axis_info[2].unit_name == "metre", name
        found = found.sub_crs_list[0] if found.is_compound else found
        angles = [pyproj.Proj(own)(x, y, True) for own in [found, plane]]
        assert_allclose(*angles, 0, 1e-9, err_msg=name)


def main(flood: str, folder: Path) -> None:
    for check in [
        check_written_by_gdal,
        check_reprojection,
        check_other_remedies,
        check_vertical_datum,
    ]:
        check(Bench(flood, folder / check.__name__))
    for index, (name, longitude, latitude, mapping) in enumerate(SYSTEMS):
        bench = Bench(flood, folder / str(index))
        check_system(bench, name, [longitude, latitude], mapping)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
    print("GDAL and the CF checker agree with flood's inputs, advice and outputs")
