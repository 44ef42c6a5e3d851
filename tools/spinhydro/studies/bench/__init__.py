"""Speed, memory and error against cost, on this machine."""
