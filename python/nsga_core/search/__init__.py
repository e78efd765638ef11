"""The generation loop and what it is composed of. The public names are in `nsga_core`."""
