# The chapter's example, with every default.
