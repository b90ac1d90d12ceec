"""The backward equation of the branching process, and the parts of the network that it is solved on."""
