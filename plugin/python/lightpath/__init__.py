"""Lightpath for Python.

The API's stubs in `lightpath.v1`, `osken.LightpathApp` and `daemon.DaemonError` stay
compatible. The rest is the inside of the bridges.
"""
