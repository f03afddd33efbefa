"""The pair approximation, for a random graph.

``equations`` follows the shares of links in time, and ``rest`` tells when they have arrived.
"""
