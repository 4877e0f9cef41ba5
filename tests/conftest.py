import hypothesis

# The same examples on every run, and no deadline, since the first example may compile a kernel.
hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")
