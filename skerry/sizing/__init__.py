"""The direct methods of `skerry size`."""
