"""Thin a species' sightings so that all are 25 km apart, and keep as many as possible.

Sightings that lie too close are joined by an edge. This needs SciPy, from the `files` extra.
"""

import numpy as np

from mclique_gpu import solve

# These are made up, in clusters around 40 towns. A table with such columns can be given by its path.
random = np.random.default_rng(1)
towns = random.uniform((43, -1), (49, 7), (40, 2))
places = towns.repeat(50, axis=0) + random.normal(0, 0.15, (2000, 2))
sightings = [{"name": f"s{number}", "lat": lat, "lon": lon} for number, (lat, lon) in enumerate(places.tolist())]

result = solve(sightings, points="lat,lon", great_circle=True, below=25, problem="independent-set", seed=1)
print(f"Kept {result.size} of {len(sightings)} sightings. No choice keeps more than {result.bound}.")
print(*result.vertices[:5], "...")
