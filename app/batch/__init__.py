"""Solving many cases of one network in parallel, so that the work can be resumed.

A question gives `Case`s, the `Variant`s in which each is solved, and an `Analysis` of each run.
`open_batch` starts the workers. Its `Schedule` takes what the `Store` has, and sends the rest to
them as `tasks`.
"""
