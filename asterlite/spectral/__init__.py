"""The likely peaks of a response to an earthquake, from its response spectrum."""
