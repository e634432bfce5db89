"""NVRTC compiles every kernel for every architecture, within its budget of registers."""

from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import pytest

from bench.devices import nvrtc
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps
from mclique_gpu.devices.interface import KERNEL_FILES, SEARCH_FILES

pytestmark = pytest.mark.cuda

BUDGETED = [(2, False), (4, False), (8, False), (8, True)]  # (blocks, weighted), up to 4,096 vertices


@pytest.fixture(scope="module")
def compiled(needs):
    needs(find_spec("cuda") and find_spec("cuda.bindings"), "cuda-bindings and NVRTC")
    cases = [(each, *kind) for each in (80, 89) for kind in BUDGETED]
    cases += [(each, 2, False) for each in nvrtc.ARCHITECTURES if each not in (80, 89)] + [(75, 9, True)]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(
            lambda case: nvrtc.compile_source(cuda_source.source(KERNEL_FILES, *case[1:]), case[0]), cases
        )
        return dict(zip(cases, results, strict=True))


def test_every_kernel_compiles_with_no_warning(compiled):
    for usages, log in compiled.values():
        assert set(usages) == set(KERNEL_FILES)
        assert "warning" not in log


@pytest.mark.parametrize(("architecture", "threads"), [(80, 2048), (89, 1536)])
@pytest.mark.parametrize(("blocks", "weighted"), BUDGETED)
def test_searches_do_not_spill_and_allow_16_warps(compiled, architecture, threads, blocks, weighted):
    for kernel in ["portfolio", "integration_of_variables"] if weighted else SEARCH_FILES:
        usage = compiled[architecture, blocks, weighted][0][kernel]
        assert (usage.local_bytes, usage.shared_bytes) == (0, 0), kernel
        assert resident_warps(usage.registers, 65_536, threads) >= 16, kernel


def test_every_file_has_a_cpu_twin():
    twins = {file.stem: bool(find_spec(f"cpu_fallback.{file.stem}")) for file in cuda_source.KERNELS.glob("*.cu*")}
    assert [name for name, found in twins.items() if not found] == ["warp"]
