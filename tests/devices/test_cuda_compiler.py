"""NVRTC compiles every kernel for every architecture, within its budget of registers."""

from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import product

import pytest

from bench.devices import nvrtc
from mclique_gpu.devices import cuda_source
from mclique_gpu.devices.cuda import resident_warps
from mclique_gpu.engine import catalogue

pytestmark = [pytest.mark.cuda, pytest.mark.thorough]

_ALL = {kind.epoch.search.name: kind.epoch for kind in catalogue.cards_kinds()}
_WEIGHED = {kind.epoch.search.name for kind in catalogue.cards_kinds() if kind.weighted}
SPECIAL = {
    name: (_ALL[name], name in _WEIGHED)
    for name in ("partite_search", "search_quotients", "repair_on_lists", "annealing")
}
EPOCHS = {name: epoch for name, epoch in _ALL.items() if name not in SPECIAL}
WEIGHTED = sorted(_WEIGHED & EPOCHS.keys())


def assert_within_its_budget(name, usage):
    """A colony's 32 warps leave each thread only 64 registers, so that kernel may keep some on its stack."""
    search = _ALL[name].search
    warps = resident_warps(usage.registers, cuda_source.block_threads(search), 65_536, 1536)
    assert warps >= (32 if search.takes_a_block else 16), name
    assert (usage.local_bytes == 0 or search.takes_a_block) and usage.shared_bytes <= 256, name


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
        assert_within_its_budget(kernel, compiled[kernel, architecture, blocks, weighted][0][kernel])


@pytest.mark.parametrize(("architecture", "blocks"), [(75, 1), (89, 8), (120, 9)])
@pytest.mark.parametrize("name", SPECIAL)
def test_the_special_searches_compile_within_the_same_budget(needs, name, architecture, blocks):
    needs(find_spec("cuda") and find_spec("cuda.bindings"), "cuda-bindings and NVRTC")
    epoch, weighted = SPECIAL[name]
    usages, log = nvrtc.compile_source(cuda_source.source(epoch, blocks, weighted), architecture)
    assert "warning" not in log
    assert_within_its_budget(name, usages[name])


@pytest.mark.parametrize("blocks", [1, 4])
@pytest.mark.parametrize("name", [*EPOCHS, "search_quotients"])
def test_the_kernels_for_many_jobs_compile_and_allow_16_warps(needs, name, blocks):
    needs(find_spec("cuda") and find_spec("cuda.bindings"), "cuda-bindings and NVRTC")
    epoch, weighted = SPECIAL.get(name) or (EPOCHS[name], False)
    usages, log = nvrtc.compile_source(cuda_source.source(epoch, blocks, weighted, many_jobs=True), 89)
    assert "warning" not in log
    assert_within_its_budget(name, usages[name])


def test_every_file_has_a_cpu_twin():
    files = cuda_source.KERNELS.rglob("*.cu*")
    assert [file.stem for file in files if not find_spec(f"cpu_fallback.{file.parent.name}.{file.stem}")] == ["warp"]
