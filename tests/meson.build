# The tiers that need no root.
