"""Cython text in, imported module out: the toolchain and the cache. Knows no sympy."""

from symgen.native.cache import CacheInfo, cache_info, clear_cache
from symgen.native.host import vector_width
from symgen.native.loading import load
from symgen.native.standalone import BANNER, build_in
from symgen.native.toolchain import ToolchainInfo, toolchain_info

__all__ = [
    "BANNER",
    "CacheInfo",
    "ToolchainInfo",
    "build_in",
    "cache_info",
    "clear_cache",
    "load",
    "toolchain_info",
    "vector_width",
]
