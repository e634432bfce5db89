"""NVRTC compiles every kernel for every architecture, within its budget of registers."""

from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import pytest

from bench import nvrtc
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps
from mclique_gpu.devices.interface import KERNEL_FILES, SEARCH_FILES

pytestmark = pytest.mark.cuda


@pytest.fixture(scope="module")
def compiled(needs):
    needs(find_spec("cuda") and find_spec("cuda.bindings"), "cuda-bindings and NVRTC")
    # Every tier where the budget is promised. Elsewhere, one with registers and the one without.
    cases = [(each, blocks) for each in (80, 89) for blocks in nvrtc.TIER_BLOCKS]
    cases += [(each, blocks) for each in nvrtc.ARCHITECTURES if each not in (80, 89) for blocks in (2, 9)]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda case: nvrtc.compile_source(cuda_source.source(KERNEL_FILES, case[1]), case[0]), cases)
        return dict(zip(cases, results, strict=True))


def test_every_kernel_compiles_with_no_warning(compiled):
    for usages, log in compiled.values():
        assert set(usages) == set(KERNEL_FILES)
        assert "warning" not in log


@pytest.mark.parametrize(("architecture", "threads"), [(80, 2048), (89, 1536)])
@pytest.mark.parametrize("blocks", nvrtc.TIER_BLOCKS)
def test_searches_do_not_spill_and_allow_16_warps(compiled, architecture, threads, blocks):
    for kernel in SEARCH_FILES:
        usage = compiled[architecture, blocks][0][kernel]
        assert (usage.local_bytes, usage.shared_bytes) == (0, 0), kernel
        assert resident_warps(usage.registers, 65_536, threads) >= 16, kernel


def test_every_file_has_a_cpu_twin():
    for file in set(KERNEL_FILES.values()):
        assert (cuda_source.KERNELS / f"{file}.cu").is_file()
        assert find_spec(f"cpu_fallback.{file}")
