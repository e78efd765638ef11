# Lets Cython find capi.pxd in the installed package.
