"""The public functions. They choose among the layers below and add nothing to the algorithms."""
