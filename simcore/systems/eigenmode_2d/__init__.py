"""One code across time and the eigenmodes of a MIMO channel, whose SNRs are unequal."""
