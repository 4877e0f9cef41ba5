"""Symbol maps, their soft inverses, and the information that they carry."""
