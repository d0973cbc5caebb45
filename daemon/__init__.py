"""Events, live state, the disturbance degree and the policies. No I/O, no clock."""
