"""The kinds of line in a proof file, which `docs/proofs.md` describes.

Before it is spelled, a proof is a stream of numbers. A negative one begins a line, and stands for its letter.
"""

CLASS = -ord("c")
PART = -ord("p")
EXCHANGE = -ord("x")
FOLD = -ord("f")
STRUCTION = -ord("k")
UNCONFINED = -ord("y")
SPLIT = -ord("i")
SYMMETRY = -ord("s")
BOUND = -ord("b")
ORDER = -ord("o")
FINISHED = -ord("n")
LAST_COVER = -ord("l")
SIZE = -ord("q")
END = -ord("e")

TASK = -ord("t")
ROOT = -ord("r")
BRANCH = -ord("v")
GREEDY = -ord("g")
PROPAGATION = -ord("u")
DROP = -ord("d")
MIRROR = -ord("m")
HAND_OVER = -ord("h")
CLOSE = -ord("z")

MOST_CHARACTERS = 20  # of one number, with the space before it
