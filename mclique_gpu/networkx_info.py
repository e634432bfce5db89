"""What NetworkX says of this backend in its own documentation.

NetworkX loads it at every import. So it is installed as a module of its own, which imports nothing of the package.
"""

_APPROXIMATION = {
    "additional_docs": "A local search of two million steps, with a fixed seed.",
    "additional_parameters": {"**options": "Keywords of `mclique_gpu.solve`, such as `seconds=5`, in place of those."},
}


def backend_info() -> dict[str, object]:
    return {
        "backend_name": "mclique",
        "project": "mclique-gpu",
        "package": "mclique_gpu",
        "short_summary": "Clique searches in compiled kernels, on every core or on an NVIDIA GPU.",
        "functions": {
            **dict.fromkeys(["max_clique", "maximum_independent_set", "large_clique_size"], _APPROXIMATION),
            "max_weight_clique": {"additional_docs": "Exact. A clique's weight must fit in 64 bits."},
            "enumerate_all_cliques": {
                "additional_docs": "The cliques of one size come in another order.",
                "additional_parameters": {"**options": "Keywords of `mclique_gpu.cliques`, such as `max_size=5`."},
            },
            "find_cliques": {
                "additional_docs": "The cliques come in another order.",
                "additional_parameters": {"**options": "Keywords of `mclique_gpu.cliques`, such as `min_size=5`."},
            },
        },
    }
