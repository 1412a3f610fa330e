from clearing.derivatives.services import exercises, forwards, settlements

__all__ = ["exercises", "forwards", "settlements"]
