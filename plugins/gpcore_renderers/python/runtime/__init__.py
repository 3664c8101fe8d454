"""The runtime of an exported program. The export joins the text of these modules into one file.

So they use only the standard library and each other, and no two define the same name. In that
file, the program and its domain stand in place of `example.py`.
"""
