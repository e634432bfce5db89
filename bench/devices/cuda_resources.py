"""The registers, local memory and resident warps of each CUDA search kernel. It needs no GPU."""

from itertools import product

from bench.devices import nvrtc
from bench.devices.searches import EPOCHS, WEIGHTED
from cpu_fallback.layout import BLOCK_BITS
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps

REGISTERS = 65_536  # of a multiprocessor
THREADS = {80: 2048, 89: 1536}


def main() -> None:
    print("| Kernel | Vertices | " + " | ".join(f"sm_{each} registers, local bytes, warps" for each in THREADS) + " |")
    print("|---|---|" + "---|" * len(THREADS))
    for (kernel, weighted), blocks in product(
        [*product(EPOCHS, [False]), *product(WEIGHTED, [True])], nvrtc.TIER_BLOCKS
    ):
        width = f"up to {blocks * BLOCK_BITS:,}" if cuda_source.lane_words(blocks) else "more"
        cells, source = (
            [f"`{kernel}`{', weighted' * weighted}", width],
            cuda_source.source(EPOCHS[kernel], blocks, weighted),
        )
        for architecture, threads in THREADS.items():
            registers, _, local_bytes = nvrtc.compile_source(source, architecture)[0][kernel]
            cells.append(f"{registers}, {local_bytes}, {resident_warps(registers, REGISTERS, threads)}")
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
