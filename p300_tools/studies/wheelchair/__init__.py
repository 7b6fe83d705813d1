"""The two circuits of Iturrate et al., section VI."""
