"""Choose the most people of a study such that no two are close relatives.

Each person is a vertex, and each related pair is an edge. The answer is a largest independent set.
"""

from mclique_gpu import solve

# A real table, such as KING's, can be given by its path, with columns="ID1,ID2,Kinship".
KINSHIP = [
    ("mother", "daughter", 0.25),
    ("mother", "son", 0.25),
    ("father", "daughter", 0.25),
    ("father", "son", 0.25),
    ("daughter", "son", 0.25),
    ("aunt", "mother", 0.25),
    ("aunt", "daughter", 0.125),
    ("aunt", "son", 0.125),
    ("aunt", "cousin", 0.25),
    ("cousin", "mother", 0.125),
    ("cousin", "daughter", 0.0625),
    ("cousin", "son", 0.0625),
]
# Such a table leaves out those with no relative, and they belong in the answer.
EVERYONE = ["mother", "father", "daughter", "son", "aunt", "cousin", "neighbour"]
SECOND_DEGREE = 0.0884

result = solve(KINSHIP, above=SECOND_DEGREE, vertices=EVERYONE, problem="independent-set", count=10)
print(f"At most {result.size} of {len(EVERYONE)} people can stay. Proven: {result.optimal}.")
for choice in sorted(result.alternatives):
    print(*choice)
