"""Times one job in a peer library, and prints a JSON object with the seconds of each run.

Usage: peers.py JOB RUNS ARGUMENT... Only the computation is timed, not imports or reading.
"""

import importlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Figures = dict[str, Any]

NEIGHBOURS = 25
POISSON_DEPTH = 8


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def repeated(runs: int, run: Callable[[], tuple[float, Any]]) -> tuple[list[float], Any]:
    """The seconds of each run, and the last one's result."""
    seconds, result = [], None
    for _ in range(runs):
        taken, result = run()
        seconds.append(taken)
    return seconds, result


def read_cloud(path: str) -> Any:
    return importlib.import_module("open3d").io.read_point_cloud(path)


def read_points(path: str) -> Array:
    return np.array(read_cloud(path).points)


def gismo(runs: int, cloud: str, uv_file: str, net: str, corrections: str) -> Figures:
    """A bicubic least-squares fit at the true (u, v), and rounds of parameter correction."""
    pygismo = importlib.import_module("pygismo")
    points, uv = read_points(cloud), np.loadtxt(uv_file)
    knots = pygismo.nurbs.gsKnotVector(np.pad(np.linspace(0, 1, int(net) - 2), 3, mode="edge").tolist(), 3)

    def fit() -> Array:
        basis = pygismo.nurbs.gsTensorBSplineBasis2(knots, knots)  # The job keeps only a pointer to it.
        job = pygismo.modelling.gsFitting(uv.T, points.T, basis)
        job.compute(len(points) * 1e-9)
        if int(corrections):
            job.parameterCorrection(1e-8, int(corrections), 1e-6)
        return np.array(job.result().coefs())

    seconds, control_points = repeated(runs, lambda: timed(fit))
    return {"seconds": seconds, "control_points": control_points.tolist()}


def oriented(path: str) -> tuple[float, Any]:
    cloud = read_cloud(path)

    def orient() -> Any:
        cloud.estimate_normals(importlib.import_module("open3d").geometry.KDTreeSearchParamKNN(NEIGHBOURS))
        cloud.orient_normals_consistent_tangent_plane(NEIGHBOURS)
        return cloud

    return timed(orient)


def normals(runs: int, path: str) -> Figures:
    return {"seconds": repeated(runs, lambda: oriented(path))[0]}


def poisson(runs: int, path: str, out: str) -> Figures:
    """Screened Poisson alone, and with the oriented normals that it needs."""
    open3d = importlib.import_module("open3d")
    reconstruct = open3d.geometry.TriangleMesh.create_from_point_cloud_poisson
    orienting, cloud = repeated(runs, lambda: oriented(path))
    alone, (mesh, _) = repeated(runs, lambda: timed(lambda: reconstruct(cloud, depth=POISSON_DEPTH)))
    open3d.io.write_triangle_mesh(out, mesh)
    return {"seconds": alone, "with_normals": np.add(orienting, alone).tolist()}


def isomap(runs: int, path: str) -> Figures:
    points, method = read_points(path), importlib.import_module("sklearn.manifold").Isomap(n_neighbors=10, n_jobs=-1)
    return {"seconds": repeated(runs, lambda: timed(lambda: method.fit_transform(points)))[0]}


def decimate(runs: int, path: str, triangles: str) -> Figures:
    """MeshLab's quadric edge collapse."""

    def run() -> tuple[float, Any]:
        work = importlib.import_module("pymeshlab").MeshSet()
        work.load_new_mesh(path)
        return timed(lambda: work.meshing_decimation_quadric_edge_collapse(targetfacenum=int(triangles)))

    return {"seconds": repeated(runs, run)[0]}


def mesh2cad(runs: int, path: str, out: str) -> Figures:
    """A mesh to a STEP file, without the report on its deviation."""
    brep, convert, io, report = (
        importlib.import_module(f"mesh2cad.{name}") for name in ("brep", "convert", "io", "report")
    )

    def to_step(mesh: Any) -> Any:
        shape = convert.convert_mesh(mesh, with_report=False).shape
        brep.write_step(shape, out)
        return shape

    def run() -> tuple[float, Any]:
        mesh = io.load_mesh(path)
        return timed(lambda: to_step(mesh))

    seconds, shape = repeated(runs, run)
    return {"seconds": seconds, "faces": report.face_types(shape)}


def read(runs: int, path: str) -> Figures:
    read_cloud(path)
    return {"seconds": repeated(runs, lambda: timed(lambda: read_cloud(path)))[0]}


def tridiagonal(runs: int, unknowns: str, rows: str) -> Figures:
    """Systems of `rows` unknowns, joined into one call so that Python's overhead does not count."""
    dptsv = importlib.import_module("scipy.linalg.lapack").dptsv

    def run() -> tuple[float, Any]:
        diagonal, values = np.full(int(unknowns), 2.5), np.ones((int(unknowns), 1))
        couplings = np.where(np.arange(1, int(unknowns)) % int(rows) == 0, 0.0, -1.0)
        return timed(lambda: dptsv(diagonal, couplings, values, overwrite_d=1, overwrite_e=1, overwrite_b=1))

    run()
    return {"seconds": repeated(runs, run)[0]}


def memory(runs: int, *command: str) -> Figures:
    """The most resident bytes of a command in any run."""
    peaks = [os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)[2].ru_maxrss for _ in range(runs)]
    return {"bytes": max(peaks) * (1 if sys.platform == "darwin" else 1024)}


JOBS: list[Callable[..., Figures]] = [gismo, normals, poisson, isomap, decimate, mesh2cad, read, tridiagonal, memory]

if __name__ == "__main__":
    print(json.dumps({job.__name__: job for job in JOBS}[sys.argv[1]](int(sys.argv[2]), *sys.argv[3:])))
