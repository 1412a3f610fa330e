from clearing.derivatives.rules import coverage, forwards, options

__all__ = ["coverage", "forwards", "options"]
