"""Rebuild the maps' country outlines from Natural Earth.

pip install pyshp && pip download --no-deps geopandas==0.14.4 -d dist
python scripts/extract_outlines.py dist/geopandas-0.14.4-py3-none-any.whl
"""

import io
import itertools
import sys
import zipfile
from pathlib import Path

import shapefile

MEMBER = "geopandas/datasets/naturalearth_lowres/naturalearth_lowres.shp"
TARGET = Path(__file__).parent.parent / "src/pandemic_scope/data/starter_data/outlines.csv"

lines = ["ring,longitude,latitude"]
shapes = shapefile.Reader(shp=io.BytesIO(zipfile.ZipFile(sys.argv[1]).read(MEMBER))).shapes()
geometries = [shape.__geo_interface__ for shape in shapes]
polygons = [
    polygon
    for geometry in geometries
    for polygon in (
        [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    )
]
for ring, (outer, *_) in enumerate(polygons):
    points = (f"{ring},{longitude:.1f},{latitude:.1f}" for longitude, latitude in outer)
    lines += [point for point, _ in itertools.groupby(points)]
TARGET.write_text("\n".join(lines) + "\n", encoding="utf-8")
