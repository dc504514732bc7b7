"""The method for a free r whose curves are known only by calling them, as a user's functions are."""
