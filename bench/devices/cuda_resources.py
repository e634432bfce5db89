"""The registers, local memory and resident warps of each CUDA search kernel. It needs no GPU."""

import argparse

from bench.devices import nvrtc
from cpu_fallback.layout import BLOCK_BITS
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps
from mclique_gpu.engine.catalogue import TIER_BLOCKS, cards_kinds

REGISTERS = 65_536  # of a multiprocessor
THREADS = {80: 2048, 89: 1536}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--architecture", type=int, default=89, choices=THREADS)
    architecture = parser.parse_args().architecture
    widths = (f"{each * BLOCK_BITS:,}" if cuda_source.lane_words(each) else "More" for each in TIER_BLOCKS)
    print(f"| Kernel | Vertices up to {' | '.join(widths)} |\n|---|{'---|' * len(TIER_BLOCKS)}")
    for (kernel, weighted), epoch in {
        (epoch.search.name, weighted): epoch for epoch, weighted in cards_kinds()
    }.items():
        cells = [f"`{kernel}`{', weighted' * weighted}"]
        for blocks in TIER_BLOCKS:
            source = cuda_source.source(epoch, blocks, weighted)
            registers, _, local_bytes = nvrtc.compile_source(source, architecture)[0][kernel]
            warps = resident_warps(registers, cuda_source.block_threads(epoch.search), REGISTERS, THREADS[architecture])
            cells.append(f"{registers} ({warps})" + f", {local_bytes} local bytes" * bool(local_bytes))
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
