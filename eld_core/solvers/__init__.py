"""One module or package per method, behind the signature in `protocol`."""
