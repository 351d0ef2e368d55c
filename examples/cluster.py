"""A costly objective spread over a Dask cluster. Needs: pip install ".[dask]"."""

from dask.distributed import Client, LocalCluster

from eqsolve.optimize import benchmark, minimize

if __name__ == "__main__":
    objective = benchmark("rosenbrock", 2, shift=10)  # stands in for a simulation that takes seconds
    # For several machines, give Client the scheduler's address in place of a LocalCluster.
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        result = minimize(objective, objective.bounds, max_evals=200, workers=client.map, rng=0)
    print(result.x, result.fun)
