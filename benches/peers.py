"""Times one job in a peer library, and prints a JSON object. Only the computation is timed, not imports or reading."""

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
Figures = dict[str, float]

NEIGHBOURS = 25


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def read_cloud(path: str) -> Any:
    return importlib.import_module("open3d").io.read_point_cloud(path)


def read_points(path: str) -> Array:
    return np.array(read_cloud(path).points)


def gismo(cloud: str, uv_file: str, net: str, corrections: str) -> Figures:
    """A bicubic least-squares fit at the true (u, v), and rounds of parameter correction."""
    pygismo = importlib.import_module("pygismo")
    points, uv = read_points(cloud), np.loadtxt(uv_file)
    knots = pygismo.nurbs.gsKnotVector(np.pad(np.linspace(0, 1, int(net) - 2), 3, mode="edge").tolist(), 3)

    def fit() -> None:
        basis = pygismo.nurbs.gsTensorBSplineBasis2(knots, knots)  # The job keeps only a pointer to it.
        job = pygismo.modelling.gsFitting(uv.T, points.T, basis)
        job.compute(len(points) * 1e-9)
        if int(corrections):
            job.parameterCorrection(1e-8, int(corrections), 1e-6)

    return {"seconds": seconds_of(fit)}


def orient(cloud: Any) -> None:
    cloud.estimate_normals(importlib.import_module("open3d").geometry.KDTreeSearchParamKNN(NEIGHBOURS))
    cloud.orient_normals_consistent_tangent_plane(NEIGHBOURS)


def normals(path: str) -> Figures:
    cloud = read_cloud(path)
    return {"seconds": seconds_of(lambda: orient(cloud))}


def poisson(path: str, out: str) -> Figures:
    """Oriented normals, then Screened Poisson at depth 8."""
    open3d, cloud, meshes = importlib.import_module("open3d"), read_cloud(path), []

    def reconstruct() -> None:
        orient(cloud)
        meshes.append(open3d.geometry.TriangleMesh.create_from_point_cloud_poisson(cloud, depth=8)[0])

    seconds = seconds_of(reconstruct)
    open3d.io.write_triangle_mesh(out, meshes[0])
    return {"seconds": seconds}


def isomap(path: str) -> Figures:
    points, method = read_points(path), importlib.import_module("sklearn.manifold").Isomap(n_neighbors=10, n_jobs=-1)
    return {"seconds": seconds_of(lambda: method.fit_transform(points))}


def read(path: str) -> Figures:
    return {"seconds": min(seconds_of(lambda: read_cloud(path)) for _ in range(5))}


def tridiagonal(unknowns: str, rows: str) -> Figures:
    """Systems of `rows` unknowns, joined into one call so that Python's overhead does not count."""
    dptsv = importlib.import_module("scipy.linalg.lapack").dptsv

    def solve() -> float:
        diagonal, values = np.full(int(unknowns), 2.5), np.ones((int(unknowns), 1))
        couplings = np.where(np.arange(1, int(unknowns)) % int(rows) == 0, 0.0, -1.0)
        return seconds_of(lambda: dptsv(diagonal, couplings, values, overwrite_d=1, overwrite_e=1, overwrite_b=1))

    return {"seconds": min(solve() for _ in range(9))}


def memory(*command: str) -> Figures:
    """The peak resident bytes of a command."""
    usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)[2]
    return {"bytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)}


JOBS: list[Callable[..., Figures]] = [gismo, normals, poisson, isomap, read, tridiagonal, memory]

if __name__ == "__main__":
    print(json.dumps({job.__name__: job for job in JOBS}[sys.argv[1]](*sys.argv[2:])))
