"""The compiled modules. Private: they trust the shapes that the Python layer gives them."""
