"""A Dataset with families, which also gives an entry by its name, such as "x[3]"."""

from typing import Any

import xarray as xr

from symgen.equations.arrays.labelled import entry_in


class WithEntries(xr.Dataset):
    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, list) and any(
            isinstance(k, str) and k not in self.variables for k in key
        ):
            return xr.Dataset({name: self[name] for name in key}, attrs=self.attrs)
        is_unknown = isinstance(key, str) and key not in self.variables
        found = entry_in(self, key) if is_unknown else None
        return super().__getitem__(key) if found is None else found

    def __getattr__(self, name: str) -> Any:
        found = entry_in(self, name) if name[-1:].isdigit() and name not in self.variables else None
        return super().__getattr__(name) if found is None else found
