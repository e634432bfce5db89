"""NVRTC compiles every kernel for every architecture, within its budget of registers."""

from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import product

import pytest

from bench.devices import nvrtc
from bench.devices.searches import EPOCHS, SPECIAL, WEIGHTED
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps

pytestmark = pytest.mark.cuda

# (architecture, blocks, weighted): the narrowest graphs, and the widest that stay in registers, which take most
BUDGETED = [(89, 1, False), (89, 1, True), *product((80, 89), [8], (False, True))]


@pytest.fixture(scope="module")
def compiled(needs):
    needs(find_spec("cuda") and find_spec("cuda.bindings"), "cuda-bindings and NVRTC")
    cases = [*BUDGETED, (75, 9, True), *((each, 2, False) for each in nvrtc.ARCHITECTURES if each not in (80, 89))]
    cases = [(name, *case) for case in cases for name in (WEIGHTED if case[2] else EPOCHS)]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(
            lambda case: nvrtc.compile_source(cuda_source.source(EPOCHS[case[0]], *case[2:]), case[1]), cases
        )
        return dict(zip(cases, results, strict=True))


def test_every_kernel_compiles_with_no_warning(compiled):
    for (name, *_), (usages, log) in compiled.items():
        assert set(usages) >= {kernel.rpartition(".")[2] for kernel in EPOCHS[name].kernels}
        assert "warning" not in log


@pytest.mark.parametrize(("architecture", "blocks", "weighted"), BUDGETED)
def test_searches_do_not_spill_and_allow_16_warps(compiled, architecture, blocks, weighted):
    for kernel in WEIGHTED if weighted else EPOCHS:
        usage = compiled[kernel, architecture, blocks, weighted][0][kernel]
        assert (usage.local_bytes, usage.shared_bytes <= 64) == (0, True), kernel
        assert resident_warps(usage.registers, 65_536, 1536) >= 16, kernel


@pytest.mark.parametrize(("architecture", "blocks"), [(75, 1), (89, 8), (120, 9)])
@pytest.mark.parametrize("name", SPECIAL)
def test_the_special_searches_compile_within_the_same_budget(needs, name, architecture, blocks):
    needs(find_spec("cuda") and find_spec("cuda.bindings"), "cuda-bindings and NVRTC")
    epoch, weighted = SPECIAL[name]
    usages, log = nvrtc.compile_source(cuda_source.source(epoch, blocks, weighted), architecture)
    assert ("warning" in log, usages[name].local_bytes) == (False, 0)
    assert resident_warps(usages[name].registers, 65_536, 1536) >= 16


@pytest.mark.parametrize("blocks", [1, 4])
@pytest.mark.parametrize("name", [*EPOCHS, "search_quotients"])
def test_the_kernels_for_many_jobs_compile_and_allow_16_warps(needs, name, blocks):
    needs(find_spec("cuda") and find_spec("cuda.bindings"), "cuda-bindings and NVRTC")
    epoch, weighted = SPECIAL.get(name) or (EPOCHS[name], False)
    usages, log = nvrtc.compile_source(cuda_source.source(epoch, blocks, weighted, many_jobs=True), 89)
    assert ("warning" in log, usages[name].local_bytes) == (False, 0)
    assert resident_warps(usages[name].registers, 65_536, 1536) >= 16


def test_every_file_has_a_cpu_twin():
    files = cuda_source.KERNELS.rglob("*.cu*")
    assert [file.stem for file in files if not find_spec(f"cpu_fallback.{file.parent.name}.{file.stem}")] == ["warp"]
