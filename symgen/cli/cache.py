"""`symgen cache`: the folder of compiled kernels."""

import click

from symgen import native


@click.group()
def cache() -> None:
    """Show or clear the cache of compiled kernels. SYMGEN_CACHE_DIR moves it."""


@cache.command()
def info() -> None:
    """Show where the cache is and what it holds."""
    click.echo(contents(native.cache_info()))


@cache.command()
def clear() -> None:
    """Remove every kernel. Each is built again when needed."""
    click.echo(f"Removed {contents(native.clear_cache())}")
    if (left := native.cache_info()).kernels:
        raise click.ClickException(
            f"There remain {contents(left)}. Check that you can write there, and that no run is "
            "using them."
        )


def contents(held: native.CacheInfo) -> str:
    kernels = f"{held.kernels} kernel{'s' * (held.kernels != 1)}"
    return f"{kernels} ({held.size / 2**20:.1f} MiB) in {held.directory}"
