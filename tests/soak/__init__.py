"""The whole product at work for days, while its processes are killed."""
