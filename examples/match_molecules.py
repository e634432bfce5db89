"""Find the largest set of atoms that two molecules have in common, with the same bonds among them.

A vertex pairs an atom of one molecule with an atom of the same element in the other. Two such pairs are adjacent if
they agree: both have a bond, or neither has. So a clique is a match, which need not be connected.
"""

from itertools import combinations, product

from mclique_gpu import Graph, solve

# An atom's name begins with its element. Hydrogens and the bonds' orders are left out.
PURINE = "N1-C2 C2-N3 N3-C4 C4-C5 C5-C6 C6-N1 C5-N7 N7-C8 C8-N9 N9-C4"
CAFFEINE = f"{PURINE} C2-O2 C6-O6 N1-C10 N3-C11 N7-C12"
GUANINE = f"{PURINE} C2-N2 C6-O6"


def atoms_and_bonds(molecule: str) -> tuple[list[str], set[frozenset[str]]]:
    bonds = {frozenset(bond.split("-")) for bond in molecule.split()}
    return sorted(set().union(*bonds)), bonds


first_atoms, first_bonds = atoms_and_bonds(CAFFEINE)
second_atoms, second_bonds = atoms_and_bonds(GUANINE)
pairs = [(first, second) for first, second in product(first_atoms, second_atoms) if first[0] == second[0]]
agreeing = [
    ((a, x), (b, y))
    for (a, x), (b, y) in combinations(pairs, 2)
    if a != b and x != y and ({a, b} in first_bonds) == ({x, y} in second_bonds)
]

result = solve(Graph(agreeing, pairs), "exact", seed=1)
print(f"Caffeine and guanine have {result.size} atoms in common. Proven: {result.optimal}.")
print(*result.vertices)
