"""The registers, local memory and resident warps of each CUDA search kernel. It needs no GPU."""

from itertools import product

from bench.devices import nvrtc
from cpu_fallback.layout import BLOCK_BITS
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps
from mclique_gpu.devices.interface import KERNEL_FILES, SEARCH_FILES

REGISTERS = 65_536  # of a multiprocessor
THREADS = {80: 2048, 89: 1536}


def main() -> None:
    print("| Kernel | Vertices | " + " | ".join(f"sm_{each} registers, local bytes, warps" for each in THREADS) + " |")
    print("|---|---|" + "---|" * len(THREADS))
    rows = []
    for blocks, weighted in product(nvrtc.TIER_BLOCKS, [False, True]):
        source = cuda_source.source(KERNEL_FILES, blocks, weighted)
        usages = {architecture: nvrtc.compile_source(source, architecture)[0] for architecture in THREADS}
        width = f"up to {blocks * BLOCK_BITS:,}" if cuda_source.lane_words(blocks) else "more"
        for place, kernel in [(len(SEARCH_FILES), "portfolio")] if weighted else enumerate(SEARCH_FILES):
            cells = [f"`{kernel}`{', weighted' * weighted}", width]
            for architecture, threads in THREADS.items():
                registers, _, local_bytes = usages[architecture][kernel]
                cells.append(f"{registers}, {local_bytes}, {resident_warps(registers, REGISTERS, threads)}")
            rows.append((place, blocks, "| " + " | ".join(cells) + " |"))
    print(*(row for _, _, row in sorted(rows)), sep="\n")


if __name__ == "__main__":
    main()
