"""The engines, one to a folder, behind the protocol in `base` and listed in `registry`."""
