"""Teams' pages: members, invitations, reset links, and what was deleted."""
