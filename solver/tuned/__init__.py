"""Profile `tuned`: the grey wolf frame around strong local searches."""
