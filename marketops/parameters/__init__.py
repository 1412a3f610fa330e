"""Times, rates and limits: named, typed and dated values that a supervisor changes."""
