"""RLP's monthly caps, and the figures that each broker must publish."""
