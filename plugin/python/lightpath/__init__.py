"""Lightpath for Python: the API's stubs in `lightpath.v1`, and bridges to SDN controllers."""
