"""A program that compiles kernels. It reads pickled variants, and answers each with its machine code or an error."""

import gc
import os
import pickle
import sys
import traceback
from contextlib import suppress


def main() -> None:
    gc.set_threshold(200_000, 50)  # Compiling makes millions of small objects.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    sys.modules["scipy"] = None  # type: ignore[assignment]  # numba would import it, which takes half a second.
    from cpu_fallback.jit import compiler, sources

    gc.freeze()  # No collection need look at all that numba's import made.

    def send(answer: bytes | str) -> None:
        pickle.dump(answer, answers)
        answers.flush()

    with suppress(EOFError, OSError):
        send(sources.digest())
        if "--for-searches" in sys.argv:  # The first order comes only once the graph is read and prepared.
            compiler.translate_common_parts()
        while True:
            variant = pickle.load(sys.stdin.buffer)
            try:
                answer: bytes | str = compiler.machine_code(variant)
            except Exception:
                answer = traceback.format_exc()
            send(answer)
    os._exit(0)


if __name__ == "__main__":
    main()
