"""Keeps glibc from holding, for each thread, as much as its largest backlog or event took."""

import ctypes

_LIBC = ctypes.CDLL(None)


def give_back_free_pages() -> None:
    if hasattr(_LIBC, "malloc_trim"):  # other C libraries have none
        _LIBC.malloc_trim(ctypes.c_size_t(0))
