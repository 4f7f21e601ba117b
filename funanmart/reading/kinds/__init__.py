"""Decides what a file is before it is read: `titles` and `signs` gather evidence, `verdicts` weighs it."""
