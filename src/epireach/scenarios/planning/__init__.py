"""A scenario on its network, checked and in the form that the engines take."""
