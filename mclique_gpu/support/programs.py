"""Starting one of our helper programs, in a Python like this one."""

import os
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

if sys.platform == "win32":
    _APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
else:
    _APART: dict[str, Any] = {"start_new_session": True}


def start(*arguments: str, environment: Mapping[str, str] = os.environ, **streams: Any) -> subprocess.Popen[bytes]:
    """Start it with pipes for its input and its output, and apart from the terminal, whose Ctrl-C is not for it."""
    if getattr(sys, "frozen", False) or not sys.executable:
        raise FileNotFoundError("there is no Python to start")
    variables = {**environment, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, map(str, sys.path)))}
    streams |= dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-P", *arguments], env=variables, **_APART, **streams)
