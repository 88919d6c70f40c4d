"""The `forewave` command as a child of `forewave up`, which it must not outlive."""

from ..processes.children import stop_with_parent
from .main import main

if __name__ == "__main__":
    stop_with_parent()
    main()
