"""Least-squares adjustment of plane and levelling networks."""
