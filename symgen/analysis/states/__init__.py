"""What `trajectory` and `section` share: from their starts to a Dataset of states."""
