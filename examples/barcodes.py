"""Design DNA barcodes of six bases, of which any two differ in four places, so that one misread base can be mended.

That is an error-correcting code over four symbols. Its graph is built in: words are adjacent if they lie far apart.
"""

from mclique_gpu import solve

result = solve("hamming6-4-q4", words=True, seconds=30, seed=1)
barcodes = [word.translate(str.maketrans("0123", "ACGT")) for word in result.words or []]
print(f"Found {len(barcodes)} barcodes. There can be at most {result.bound}.")
print(*barcodes[:8], "...")
