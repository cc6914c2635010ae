"""Results as files: NetCDF or CSV, each whole or absent."""
